"""Language models in the public API: loading, scoring, comparing and generating."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np

from lm.arpa import write_arpa
from lm.files import Scorer, load_scorer
from lm.generate import next_log_probs, sample_continuation
from lm.model import NgramModel
from lm.perplexity import Perplexity, Scored, Tally, bits
from lm.scores import events
from noisychannel.lm_text import (
    Text,
    in_blocks,
    lines_of,
    name_of,
    note_blank_lines,
    one_line,
    spelt_for,
)
from noisychannel_core import progress
from noisychannel_core.errors import InputError, ModelError, log
from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past
from noisychannel_core.storage import load_parts
from noisychannel_core.text.detokenizer import detokenize
from noisychannel_core.text.streams import FilePath
from noisychannel_core.text.tokenizer import Tokenizer
from noisychannel_core.threads import ordered_map


@dataclass(frozen=True)
class WordScore:
    """A token in its context. `</s>` is the end of the sentence."""

    word: str
    log_p: float  # the natural log of its probability; -inf for a zero
    known: bool  # if not, it was scored as <unk>

    @property
    def probability(self) -> float:
        return math.exp(min(self.log_p, 0))

    @property
    def surprisal(self) -> float:
        """In bits."""
        return bits(self.log_p)


class LanguageModel:
    """P(e), from `train_lm` or `load_lm`. It tokenizes the text that it is given."""

    def __init__(self, name: str, scorer: Scorer, tokenizer: Tokenizer) -> None:
        self.name = name  # what comparisons call it
        self._scorer = scorer
        self._tokenizer = tokenizer

    def __repr__(self) -> str:
        return f"<LanguageModel {self.name!r} of order {self.order}>"

    @property
    def order(self) -> int:
        return self._scorer.order

    def score(self, sentence: str) -> float:
        """The natural log of the sentence's probability, its end included."""
        return next(self.score_many([sentence], threads=1))

    def score_many(
        self, sentences: Iterable[str], *, threads: int | None = None
    ) -> Iterator[float]:
        """The `score` of each: lazy, in order, on all cores."""
        if isinstance(sentences, str):
            raise InputError("score_many takes many sentences. For one, use score.")
        for block in ordered_map(self._score, in_blocks(lines_of(sentences)), threads):
            yield from block.scores.by_sentence().tolist()

    def score_words(self, sentence: str) -> list[WordScore]:
        """Each token's score, and last that of the sentence's end."""
        (line,), (log_p, known, _) = self._score([one_line(sentence)])
        return list(map(WordScore, events(line), log_p.tolist(), known.tolist()))

    def perplexity(
        self, text: Text, *, encoding: str | None = None, threads: int | None = None
    ) -> Perplexity:
        """`text` is a file with one sentence a line, or an iterable of sentences."""
        return compare_lms(text, [self], encoding=encoding, threads=threads)[0]

    def next_words(self, prefix: str = "", *, top: int | None = 10) -> list[WordScore]:
        """What can follow the start of a sentence, likeliest first. `top=None` gives it all."""
        if top is not None and top < 1:
            raise InputError(f"top is {top}; give 1 or more.")
        model = ngram_model_of(self, "list next words")
        log_ps = next_log_probs(model, model.encode(self._tokens(prefix)).tolist())
        ranked = np.argsort(-log_ps, kind="stable")[:top].tolist()
        return [
            WordScore(word, log_p, known=word != "<unk>")
            for word, log_p in zip(
                model.vocabulary.decode(ranked), log_ps[ranked].tolist(), strict=True
            )
            if log_p > -math.inf
        ]

    def sample(
        self, prefix: str = "", *, count: int = 1, seed: int = 0, max_words: int = 100
    ) -> list[str]:
        """Random sentences that start with `prefix`. The same seed gives the same ones."""
        refuse_past(SENTENCE_TOKENS, max_words, f"--max-words {max_words}")
        model = ngram_model_of(self, "draw sentences")
        start, random = self._tokens(prefix), Random(seed)
        start_ids = model.encode(start).tolist()
        drawn = (sample_continuation(model, start_ids, random, max_words) for _ in range(count))
        return [self._join([*start, *model.vocabulary.decode(ids)]) for ids in drawn]

    def save(self, path: FilePath) -> None:
        """Write an ARPA file. A name that ends in .gz, .bz2 or .xz is compressed."""
        write_arpa(ngram_model_of(self, "be written as ARPA"), Path(path))

    def _score(self, lines: Sequence[str]) -> Scored:
        spelt = spelt_for(self._scorer, lines, self._tokenizer)
        return Scored(spelt, self._scorer.score_lines(spelt))

    def _tokens(self, sentence: str) -> list[str]:
        return events(*spelt_for(self._scorer, [one_line(sentence)], self._tokenizer))[:-1]

    def _join(self, tokens: Sequence[str]) -> str:
        if self._tokenizer.pretokenized:
            return " ".join(tokens)
        return detokenize(tokens, self._tokenizer.language)


def load_lm(
    path: FilePath, *, lang: str = "en", pretokenized: bool = False, encoding: str | None = None
) -> LanguageModel:
    """An ARPA file, a KenLM binary, or the language model in a translation model's folder.

    `lang` and `pretokenized` describe the text that it will be given. A folder remembers them.
    """
    if not Path(path).is_dir():
        scorer = load_scorer(Path(path), encoding)
        return LanguageModel(str(path), scorer, Tokenizer(lang, pretokenized))
    parts = load_parts(Path(path))
    if not parts.keys() >= {"model", "lm"}:
        raise ModelError(
            f"{path} holds no language model. Give a folder that `noisychannel train` wrote."
        )
    settings = parts["model"]
    tokenizer = Tokenizer(
        settings.setting("target_lang", str), pretokenized or settings.setting("pretokenized", bool)
    )
    return LanguageModel(str(path), NgramModel.from_part(parts["lm"]), tokenizer)


def compare_lms(
    text: Text,
    models: Iterable[LanguageModel],
    *,
    encoding: str | None = None,
    threads: int | None = None,
) -> list[Perplexity]:
    """The perplexity of one text under each model, in the order given. The text is read once."""
    rivals = list(models)
    if not rivals:
        raise InputError("There are no models to compare. Give one or more.")
    tallies = [Tally(model.name, model._scorer) for model in rivals]
    tokenizers = {None if m._tokenizer.pretokenized else m._tokenizer for m in rivals}
    blocks = in_blocks(lines_of(text, encoding))
    lines = blank = 0
    with progress.task("Scoring") as advance:
        for scored in ordered_map(lambda b: [m._score(b) for m in rivals], blocks, threads):
            known = [block.scores.known for block in scored]
            known_to_all = np.all(known, axis=0) if len(tokenizers) == 1 else None
            for tally, block in zip(tallies, scored, strict=True):
                tally.add(block, known_to_all)
            lines += len(scored[0].lines)
            blank += int((np.diff(scored[0].scores.offsets) == 1).sum())
            advance(len(scored[0].lines))
    if blank == lines:
        raise InputError(f"{name_of(text)} is empty. Give one sentence a line.")
    note_blank_lines(blank, text)
    results = [tally.result() for tally in tallies]
    _warn_if_incomparable(rivals, results)
    return results


def _warn_if_incomparable(models: Sequence[LanguageModel], results: Sequence[Perplexity]) -> None:
    """A model that knows fewer words has more probability for each, and for <unk>."""
    if results[0].perplexity_shared is None:
        log.warning("The models tokenize differently, so their perplexities are not comparable.")
    elif len({model._scorer.sizes[0] for model in models}) > 1 or any(
        result.perplexity_shared != result.perplexity_without_oov for result in results
    ):
        log.warning(
            "The models have different vocabularies, so their perplexities are not comparable. "
            "The shared perplexity is over the words that all of them know."
        )


# For the rest of the package, not for users.


def default_lm(pretokenized: bool) -> LanguageModel:
    from noisychannel.default_model import default_model  # which trains, and so imports this

    model = default_model()
    return LanguageModel(
        "default", model._components.lm, Tokenizer(model.target_lang, pretokenized)
    )


def scorer_for(model: LanguageModel, tokenizer: Tokenizer) -> Scorer:
    """What scores this tokenizer's token lists, by `log_probs`, whatever the model's case."""
    return model._scorer if tokenizer.pretokenized else model._scorer.lower_cased()


def ngram_model_of(model: LanguageModel, purpose: str) -> NgramModel:
    """`purpose` completes "which cannot …", in the refusal of a KenLM binary."""
    if not isinstance(model._scorer, NgramModel):
        raise InputError(
            f"{model.name} is a KenLM binary model, which cannot {purpose}. Give its ARPA file."
        )
    return model._scorer
