"""Training a model from sentence pairs."""

from collections.abc import Iterable, Iterator
from os import PathLike

from lm.estimate import estimate
from lm.model import NgramModel
from noisychannel.language_model import load_lm, ngram_model_of
from noisychannel.lm_training import train_lm
from noisychannel.model import Components, Model
from noisychannel.pairs import dev_pairs, text_pairs
from noisychannel.text_processing import TextProcessing
from noisychannel_core.errors import InputError
from noisychannel_core.limits import NGRAM_ORDER, refuse_past
from noisychannel_core.text.casing import CaseCounts
from noisychannel_core.text.corpus import CorpusFormat, Pair
from noisychannel_core.text.tokenizer import Tokenizer
from training.corpus import ParallelCorpus, TokenPair
from training.schedule import DEFAULT_SCHEDULE, parse_schedule, train_channel

FilePath = str | PathLike[str]


def train(
    source: Iterable[Pair] | FilePath,
    target: FilePath | None = None,
    *,
    source_lang: str = "fr",
    target_lang: str = "en",
    pretokenized: bool = False,
    schedule: str = DEFAULT_SCHEDULE,
    null: bool = True,
    dev: Iterable[Pair] | FilePath | tuple[FilePath, FilePath] | None = None,
    lm: FilePath | None = None,
    lm_text: FilePath | None = None,
    lm_order: int = 3,
    columns: tuple[int | str, int | str] | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> Model:
    """Learn P(f|e) and P(e).

    Args:
        source: (source, target) pairs of sentences, or a file of pairs, or the source side's file.
        target: the target side's file.
        pretokenized: split text on spaces and tabs alone, and change nothing.
        schedule: the models to train and their iterations.
        null: whether source words may come from the empty word.
        dev: a dev set to `Model.tune` on: pairs, a file of pairs, or (source, reference) files.
        lm: an ARPA file, or another model's folder, to take P(e) from.
        lm_text: a text to learn P(e) from, instead of the target side.
        columns: the source's and the target's column in a file of pairs, from 1 or by name.
    """
    parse_schedule(schedule)
    if lm and lm_text:
        raise InputError("Give a language model or a text to learn one from, not both.")
    if lm_order < 1:
        raise InputError(f"The language model's order is {lm_order}. Give 1 or more.")
    refuse_past(NGRAM_ORDER, lm_order, f"Order {lm_order}")
    tokenizers = Tokenizer(source_lang, pretokenized), Tokenizer(target_lang, pretokenized)
    corpus_format = CorpusFormat(encoding, columns, source_lang, target_lang)
    dev_set = None if dev is None else dev_pairs(dev, corpus_format)
    pairs = text_pairs(source, target, corpus_format)
    given_lm = _given_lm(lm, lm_text, lm_order, tokenizers[1], encoding, threads)
    cases = CaseCounts(tokenizers[1])
    corpus = ParallelCorpus.from_pairs(_tokenized(pairs, *tokenizers, cases))

    language_model = given_lm or estimate(
        corpus.target, corpus.target_vocabulary, lm_order, threads=threads
    )
    channel = train_channel(corpus, schedule, null=null, threads=threads)
    text = TextProcessing(*tokenizers, cases.recaser())
    model = Model(
        Components(text, channel, language_model, {"pairs": corpus.size, "schedule": schedule})
    )
    return model.tune(dev_set, threads=threads) if dev_set else model


def _tokenized(
    pairs: Iterable[Pair], source: Tokenizer, target: Tokenizer, cases: CaseCounts
) -> Iterator[TokenPair]:
    for source_line, target_line in pairs:
        if not target.pretokenized:
            cases.add(target_line)
        yield source.tokenize(source_line), target.tokenize(target_line)


def _given_lm(
    path: FilePath | None,
    text: FilePath | None,
    order: int,
    tokenizer: Tokenizer,
    encoding: str | None,
    threads: int | None,
) -> NgramModel | None:
    if path:
        given = load_lm(path)
    elif text:
        given = train_lm(
            text,
            order=order,
            lang=tokenizer.language,
            pretokenized=tokenizer.pretokenized,
            encoding=encoding,
            threads=threads,
        )
    else:
        return None
    model = ngram_model_of(given, "guide the search")
    return model if tokenizer.pretokenized else model.lower_cased()
