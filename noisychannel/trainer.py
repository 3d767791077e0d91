"""Training a model from sentence pairs."""

from collections.abc import Iterable, Iterator
from os import PathLike
from typing import Any

from lm.estimate import estimate
from lm.model import NgramModel
from noisychannel.channels import MODEL3, PHRASE, AnyChannel
from noisychannel.language_model import load_lm, ngram_model_of
from noisychannel.lm_training import train_lm
from noisychannel.model import Components, Model
from noisychannel.pairs import dev_pairs, refuse_untranslatable, text_pairs
from noisychannel.text_processing import TextProcessing
from noisychannel_core.cluster import Scheduler
from noisychannel_core.errors import InputError
from noisychannel_core.limits import NGRAM_ORDER, refuse_past
from noisychannel_core.text.casing import CaseCounts
from noisychannel_core.text.corpus import CorpusFormat, Pair
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.workspace import open_workspace
from training.alignment.link_files import read_links
from training.alignment.train import ALIGNER_SCHEDULE
from training.given_links import links_of
from training.ibm import Options
from training.phrases.train import check_phrase_options, train_phrases
from training.reading import read_corpus, tokenized
from training.schedule import DEFAULT_OPTIONS, DEFAULT_SCHEDULE, check_schedule, train_channel

FilePath = str | PathLike[str]


def train(
    source: Iterable[Pair] | FilePath,
    target: FilePath | None = None,
    *,
    source_lang: str = "fr",
    target_lang: str = "en",
    pretokenized: bool = False,
    channel: str = "model3",
    schedule: str | None = None,
    null: bool = True,
    pegging: bool = False,
    prune: float = DEFAULT_OPTIONS.prune,
    links: FilePath | None = None,
    held_out: Iterable[Pair] | FilePath | tuple[FilePath, FilePath] | None = None,
    dev: Iterable[Pair] | FilePath | tuple[FilePath, FilePath] | None = None,
    lm: FilePath | None = None,
    lm_text: FilePath | None = None,
    lm_order: int = 3,
    columns: tuple[int | str, int | str] | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    scratch: FilePath | None = None,
    scheduler: Scheduler | None = None,
) -> Model:
    """Learn P(f|e) and P(e). After an interruption, the same call goes on where it stopped.

    Args:
        source: (source, target) pairs of sentences, or a file of pairs, or the source side's file.
        target: the target side's file.
        pretokenized: split text on spaces and tabs alone, and change nothing.
        channel: "model3", or "phrase", which translates better.
        schedule: the models to train and their iterations. By default "1x3,hx3,3x2", or none
            if `links` are given. For phrases it is the aligner's, by default that of `align`.
        null: whether source words may come from the empty word.
        pegging: have Model 3 climb again from each possible link, which is far slower.
        prune: drop a pair of words if t(f|e) and p(e|f) are both below this.
        links: a file of word links, from which the first tables are counted.
        held_out: pairs whose perplexity each iteration reports too, given as `dev` is.
        dev: a dev set to `Model.tune` on: pairs, a file of pairs, or (source, reference) files.
        lm: an ARPA file, or another model's folder, to take P(e) from.
        lm_text: a text to learn P(e) from, instead of the target side.
        columns: the source's and the target's column in a file of pairs, from 1 or by name.
        memory: a budget, in bytes or such as "2G". It never changes the model.
        scratch: the folder for checkpoints, and for what does not fit the budget.
        scheduler: the address of a Dask scheduler, or a `distributed.Client`, to train on.
    """
    options = Options(null, pegging, prune)
    if channel == PHRASE.name:
        check_phrase_options(schedule, options, links is not None, held_out is not None)
    elif channel != MODEL3.name:
        raise InputError(f"There is no channel {channel!r}. Choose {MODEL3.name} or {PHRASE.name}.")
    if schedule is None and links is None:
        schedule = ALIGNER_SCHEDULE if channel == PHRASE.name else DEFAULT_SCHEDULE
    check_schedule(schedule, options)
    if lm and lm_text:
        raise InputError("Give a language model or a text to learn one from, not both.")
    if lm_order < 1:
        raise InputError(f"The language model's order is {lm_order}. Give 1 or more.")
    refuse_past(NGRAM_ORDER, lm_order, f"Order {lm_order}")
    tokenizers = Tokenizer(source_lang, pretokenized), Tokenizer(target_lang, pretokenized)
    corpus_format = CorpusFormat(encoding, columns, source_lang, target_lang)
    dev_set = None if dev is None else dev_pairs(dev, corpus_format)
    refuse_untranslatable(dev_set or [], tokenizers[0])
    unseen = None if held_out is None else dev_pairs(held_out, corpus_format)
    pairs = text_pairs(source, target, corpus_format)
    link_file = None if links is None else read_links(links, encoding)

    with open_workspace(memory, scratch, scheduler) as workspace:
        budget = workspace.budget
        language_model = _given_lm(
            lm,
            lm_text,
            tokenizers[1],
            order=lm_order,
            encoding=encoding,
            threads=threads,
            memory=budget.size,
        )
        cases = CaseCounts(tokenizers[1])
        pairs = pairs if pretokenized else _counting_cases(pairs, cases)
        corpus = read_corpus(pairs, tokenizers, workspace, threads)
        given_links = links_of(corpus, link_file) if link_file else None
        # First, so that a refusal comes early. Then it makes room for the channel.
        language_model = language_model or estimate(
            corpus.target, corpus.target_vocabulary, lm_order, threads=threads, budget=budget
        )
        stored_lm = workspace.scratch.keep(language_model.to_part())
        del language_model
        record: dict[str, object] = {"pairs": corpus.size, "schedule": schedule}
        if channel == PHRASE.name:
            trained: AnyChannel = train_phrases(corpus, schedule, given_links, threads)
        else:
            record |= {"pegging": pegging, "prune": prune}
            piece = corpus.encode(tokenized(unseen, tokenizers)) if unseen else None
            trained = train_channel(
                corpus, schedule, options, links=given_links, held_out=piece, threads=threads
            )
        text = TextProcessing(*tokenizers, cases.recaser())
        model = Model(Components(text, trained, NgramModel.from_part(stored_lm()), record))
        return model.tune(dev_set, threads=threads) if dev_set else model


def _counting_cases(pairs: Iterable[Pair], cases: CaseCounts) -> Iterator[Pair]:
    for pair in pairs:
        cases.add(pair[1])
        yield pair


def _given_lm(
    path: FilePath | None,
    text: FilePath | None,
    tokenizer: Tokenizer,
    **options: Any,
) -> NgramModel | None:
    if path:
        given = load_lm(path, encoding=options["encoding"])
    elif text:
        given = train_lm(
            text, lang=tokenizer.language, pretokenized=tokenizer.pretokenized, **options
        )
    else:
        return None
    model = ngram_model_of(given, "guide the search")
    return model if tokenizer.pretokenized else model.lower_cased()
