"""Why a sentence got its translation: every term of the score, and what it beat."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from html import escape
from typing import Any

from decoder.channel import LM
from decoder.rivals import rivals
from noisychannel.pictures.results import factors, word_links
from noisychannel.translation import Translation
from noisychannel.translator import Decoded, Translator
from noisychannel_core.errors import InputError

NULL_WORD, END_WORD = "(NULL)", "(end)"
_WORD_CHOICES_SHOWN = 3


@dataclass(frozen=True)
class Step:
    """A target word's share of the score. NULL and the end of the sentence have a step each.

    A phrase's terms stand with its first word.
    """

    word: str
    sources: list[int]  # the positions of the source words that it generates
    terms: dict[str, float]  # unweighted natural logs, and counts
    score: float  # their weighted sum


@dataclass(frozen=True)
class Overruling:
    """A translation that the channel prefers, and the language model rejects."""

    kind: str  # "word", or "order"
    sources: list[int]  # for a word, the source positions in dispute
    rival: str
    lm_loss: float  # weighted, as is the gain
    channel_gain: float


@dataclass(frozen=True)
class Explanation:
    """One sentence's translation, taken apart. `print` it for a table."""

    translation: Translation
    steps: list[Step]
    weights: dict[str, float]
    runner_up: Translation | None
    overrulings: list[Overruling]  # the order first, then the closest choices of word

    def __str__(self) -> str:
        return "\n".join([self.translation.text, "", *self._table(), *self._remarks()])

    def _repr_html_(self) -> str:
        pictures = word_links(self.translation), factors(self.weights, self.translation)
        return "".join(f"<div>{svg}</div>" for svg in pictures) + f"<pre>{escape(str(self))}</pre>"

    def to_dict(self) -> dict[str, Any]:
        runner_up = self.runner_up.to_dict() if self.runner_up else None
        return asdict(self) | {"translation": self.translation.to_dict(), "runner_up": runner_up}

    def _table(self) -> Iterator[str]:
        names = [name for name, weight in self.weights.items() if weight]

        def row(label: str, sources: str, terms: dict[str, float], score: float) -> list[str]:
            return [
                label,
                sources,
                *(f"{terms[n]:.2f}" if terms[n] else "" for n in names),
                f"{score:.2f}",
            ]

        rows = [["target", "source", *names, "score"]]
        rows += [row(s.word, self._words(s.sources), s.terms, s.score) for s in self.steps]
        rows.append(row("sum", "", self.translation.features, self.translation.score))
        if self.runner_up:
            rows.append(row("runner-up", "", self.runner_up.features, self.runner_up.score))
        if any(self.weights[name] != 1 for name in names):
            rows.append([*row("weight", "", self.weights, 0.0)[:-1], ""])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for n, cells in enumerate(rows):
            if n in (1, len(self.steps) + 1):
                yield "  ".join("-" * width for width in widths)
            padded = zip(cells, "<<" + ">" * len(cells), widths, strict=False)
            yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in padded).rstrip()

    def _remarks(self) -> Iterator[str]:
        if other := self.runner_up:
            ours = self.translation
            gains = {n: w * (ours.features[n] - other.features[n]) for n, w in self.weights.items()}
            decisive = max(gains, key=gains.__getitem__)
            yield f"\nRunner-up: {other.text}"
            yield f"  It loses by {ours.score - other.score:.2f}, most of all on {decisive}."
        for case in self.overrulings:
            what = f"word for '{self._words(case.sources)}'" if case.sources else "order"
            yield f"P(e) overruled the channel's {what}: {case.rival}"
            gain, loss = case.channel_gain, case.lm_loss
            yield f"  That gains {gain:.2f} in the channel, and loses {loss:.2f} in P(e)."

    def _words(self, positions: list[int]) -> str:
        return " ".join(self.translation.source_tokens[j] for j in positions)


def explain(translator: Translator, line: str, place: str = "The text") -> list[Explanation]:
    if translator.rescorer:
        raise InputError(
            "A rescoring model's terms cannot be explained. Give its ARPA file instead."
        )
    if translator.settings.search != "greedy":  # which has no runner-up
        translator = replace(translator, settings=translator.settings._replace(n_best=2))
    return [_explanation(translator, decoded) for decoded in translator.decode(line, place)]


def _explanation(translator: Translator, decoded: Decoded) -> Explanation:
    channel = translator.channel
    weights = dict(zip(channel.features, channel.weights.tolist(), strict=True))
    best, *others = translator.translations(decoded, 2)
    steps = list(_steps(decoded, best, weights))
    return Explanation(
        best, steps, weights, next(iter(others), None), _overrulings(translator, decoded)
    )


def _steps(decoded: Decoded, best: Translation, weights: dict[str, float]) -> Iterator[Step]:
    def step(word: str, sources: list[int], values: list[float]) -> Step:
        terms = dict(zip(weights, values, strict=True))
        return Step(word, sources, terms, sum(weights[name] * terms[name] for name in terms))

    *rows, last = decoded.candidates.terms(decoded.candidates.ranking()[0]).tolist()
    for i, (word, values) in enumerate(zip(best.target_tokens, rows, strict=True)):
        yield step(word, [j for j, target in best.alignment if target == i], values)
    end = [0.0] * len(last)
    end[LM], last[LM] = last[LM], 0.0
    yield step(END_WORD, [], end)
    if any(last):
        unlinked = set(range(len(best.source_tokens))).difference(j for j, _ in best.alignment)
        yield step(NULL_WORD, sorted(unlinked), last)


def _overrulings(translator: Translator, decoded: Decoded) -> list[Overruling]:
    ours, k = decoded.candidates, decoded.candidates.ranking()[0]
    found = []
    for positions, theirs in rivals(ours, k):
        lm_loss = float(ours.channel.weights[LM] * (ours.features[k, LM] - theirs.features[0, LM]))
        gain = float(theirs.scores[0] - ours.scores[k]) + lm_loss
        if 0 < gain < lm_loss and theirs.words(0) != ours.words(k):
            [rival] = translator.translations(decoded._replace(candidates=theirs), 1)
            kind = "word" if positions else "order"
            found.append(Overruling(kind, positions, rival.text, lm_loss, gain))
    words = sorted((o for o in found if o.sources), key=lambda o: o.lm_loss - o.channel_gain)
    return [o for o in found if not o.sources] + words[:_WORD_CHOICES_SHOWN]
