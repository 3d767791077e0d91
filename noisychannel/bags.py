"""Putting bags of words in order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from decoder.bag import Bag
from decoder.decode import Settings
from lm.model import NgramModel
from noisychannel.language_model import LanguageModel, default_lm, scorer_for
from noisychannel.lm_text import Text, lines_of, name_of
from noisychannel_core import progress
from noisychannel_core.errors import InputError, log
from noisychannel_core.limits import BAG_WORDS, refuse_past
from noisychannel_core.threads import ordered_map

_RESCORED = 1000  # orders that a KenLM binary model chooses among
_TIE = 1e-6


@dataclass(frozen=True)
class Ordering:
    """A bag of words in order.

    Attributes:
        text: the words in their likeliest order, each as it was typed.
        tokens: the same, as the language model saw them.
        log_p: the natural log of P(e).
        search: "exact", which cannot miss; "beam"; or "rescored", if a KenLM binary model chose
            among another model's best orders.
        alternatives: the runners-up, best first, if `n_best` asked for them.
    """

    text: str
    tokens: list[str]
    log_p: float
    search: str
    alternatives: tuple["Ordering", ...] = ()

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class BagResults:
    """What became of some sentences that were scrambled and put back in order."""

    sentences: int = 0
    recovered: int = 0
    search_errors: int = 0  # the model prefers the original to the answer
    model_errors: int = 0  # it likes the answer at least as much


class BagOrderer:
    def __init__(self, lm: LanguageModel | None, beam: int | None, n_best: int) -> None:
        self._settings = Settings("beam", beam, n_best)
        self._settings.check()
        self._lm = lm or default_lm(pretokenized=False)
        self._tokenizer = self._lm._tokenizer
        self._scorer = driver = scorer_for(self._lm, self._tokenizer)
        if not isinstance(driver, NgramModel):
            log.info(
                "A KenLM binary cannot search, so it rescores the default model's best orders."
            )
            driver = scorer_for(default_lm(pretokenized=False), self._tokenizer)
            assert isinstance(driver, NgramModel)
        self._bag = Bag(driver)

    def order(self, line: str, place: str = "The bag") -> Ordering:
        tokens = self._tokenizer.tokenize(line)
        refuse_past(BAG_WORDS, len(tokens), place)
        if not tokens:
            return Ordering("", [], float(self._scorer.log_probs([[]])[0]), "exact")
        settings = self._settings
        if settings.beam is None and len(tokens) <= self._bag.longest_exact:
            settings = settings._replace(search="exact")
        if rescoring := self._scorer is not self._bag.lm:
            settings = settings._replace(search="beam", n_best=max(settings.n_best, _RESCORED))
        found = self._bag.order(tokens, settings)
        if rescoring:
            found.rescore(self._scorer.log_probs(map(found.words, range(len(found)))))

        search = "rescored" if rescoring else settings.search
        best, *others = (
            Ordering(
                self._as_typed(found.words(k), line),
                found.words(k),
                float(found.features[k, 0]),
                search,
            )
            for k in found.ranking()[: self._settings.n_best]
        )
        return replace(best, alternatives=tuple(others))

    def order_numbered(
        self, lines: Iterable[tuple[int, str]], threads: int | None
    ) -> Iterator[Ordering]:
        return ordered_map(lambda line: self.order(line[1], f"Line {line[0]}"), lines, threads)

    def outcome(self, line: str, answer: Ordering) -> str:
        """The field of `BagResults` that the answer to a sentence's own words counts in."""
        original = self._tokenizer.tokenize(line)
        if answer.tokens == original:
            return "recovered"
        missed = self._scorer.log_probs([original])[0] > answer.log_p + _TIE
        return "search_errors" if missed else "model_errors"

    def _as_typed(self, tokens: Sequence[str], line: str) -> str:
        """Of "the" and "The", the capital comes first."""
        forms: dict[str, list[str]] = {}
        for token, typed in zip(
            self._tokenizer.tokenize(line), self._tokenizer.split(line), strict=True
        ):
            forms.setdefault(token, []).append(typed)
        unused = {token: iter(sorted(typed)) for token, typed in forms.items()}
        return self._lm._join([next(unused[token]) for token in tokens])


def order_bag(
    words: str | Iterable[str],
    lm: LanguageModel | None = None,
    *,
    beam: int | None = None,
    n_best: int = 1,
) -> Ordering:
    """The likeliest order of the words, by `lm` or else by the default model.

    The search is exact for up to 14 words, unless a `beam` is given.
    """
    return BagOrderer(lm, beam, n_best).order(words if isinstance(words, str) else " ".join(words))


def evaluate_bags(
    text: Text,
    lm: LanguageModel | None = None,
    *,
    beam: int | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> dict[int, BagResults]:
    """Put each sentence of a file or an iterable back in order. The results are by length."""
    lines = [line for line in enumerate(lines_of(text, encoding), start=1) if line[1].strip()]
    if not lines:
        raise InputError(f"{name_of(text)} is empty. Give one sentence a line.")
    orderer = BagOrderer(lm, beam, n_best=1)
    counts: dict[int, Counter[str]] = {}
    with progress.task("Ordering", len(lines)) as advance:
        for (_, line), answer in zip(lines, orderer.order_numbered(lines, threads), strict=True):
            outcomes = ["sentences", orderer.outcome(line, answer)]
            counts.setdefault(len(answer.tokens), Counter()).update(outcomes)
            advance(1)
    return {length: BagResults(**counts[length]) for length in sorted(counts)}
