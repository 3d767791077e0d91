"""From a line of text to its translation: split, tokenize, decode, and write the result as text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from decoder.candidates import Candidates
from decoder.channel import LM, SearchChannel
from decoder.decode import Settings, decode
from decoder.options import Given
from lm.files import Scorer
from noisychannel.glossary import Glossary
from noisychannel.text_processing import KnownForms, TextProcessing
from noisychannel.translation import Translation, best_combinations
from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past
from noisychannel_core.sentences import batched
from noisychannel_core.text.verbatim import verbatim_spans
from noisychannel_core.threads import ordered_map

LINES_A_TASK = 16
_RESCORED = 100  # candidates that a second language model chooses among


class Decoded(NamedTuple):
    """One sentence, with its candidates."""

    text: str
    tokens: list[str]
    candidates: Candidates
    typed: dict[int, str]  # the glossary's spelling of its words, by their place in the options


@dataclass(frozen=True)
class Translator:
    text: TextProcessing
    known_forms: KnownForms
    channel: SearchChannel
    settings: Settings
    glossary: Glossary | None = None
    rescorer: Scorer | None = None

    def translate(self, line: str, place: str = "The text") -> Translation:
        """`place` names the line in an error."""
        count = self.settings.n_best
        ranked = [self.translations(decoded, count) for decoded in self.decode(line, place)]
        best, *others = best_combinations(ranked, count)
        return replace(best, alternatives=tuple(others)) if others else best

    def translate_numbered(
        self, lines: Iterable[tuple[int, str]], threads: int | None
    ) -> Iterator[Translation]:
        def translate(batch: list[tuple[int, str]]) -> list[Translation]:
            return [self.translate(line.rstrip("\r\n"), f"Line {number}") for number, line in batch]

        for translations in ordered_map(translate, batched(lines, LINES_A_TASK), threads):
            yield from translations

    def decode(self, line: str, place: str = "The text") -> list[Decoded]:
        source = self.text.source
        sentences = [(text, source.tokenize(text)) for text in source.sentences(line)]
        for _, tokens in sentences:
            refuse_past(SENTENCE_TOKENS, len(tokens), place)
            self.settings.check_length(self.channel, len(tokens), place)
        return [self._decode_sentence(text, tokens) for text, tokens in sentences if tokens]

    def translations(self, decoded: Decoded, count: int) -> list[Translation]:
        """The best candidates, as text."""
        return [self._translation(decoded, k) for k in decoded.candidates.ranking()[:count]]

    def _decode_sentence(self, text: str, tokens: list[str]) -> Decoded:
        forms = self.known_forms.of(tokens)
        terms = list(self.glossary.terms_in(tokens)) if self.glossary else []
        given = [Given(term.span.start, term.span.stop, term.tokens) for term in terms]
        taken = {j for term in terms for j in term.span}
        for span in self._verbatim(text, forms):
            if taken.isdisjoint(span):
                given.append(Given(span.start, span.stop, tokens[span.start : span.stop]))

        settings = self.settings
        if self.rescorer and settings.search != "greedy":
            settings = settings._replace(n_best=max(settings.n_best, _RESCORED))
        candidates = decode(self.channel, forms, settings, given)
        if self.rescorer:
            candidates.rescore(
                self.rescorer.log_probs(map(candidates.words, range(len(candidates))))
            )
        typed = (word for term in terms for word in term.typed)
        places = candidates.sentence.given_words  # the glossary's come first
        return Decoded(text, tokens, candidates, dict(zip(places, typed, strict=False)))

    def _verbatim(self, text: str, forms: list[str]) -> list[range]:
        source = self.text.source
        if source.pretokenized:
            return []
        known = [form in self.channel.source_vocabulary for form in forms]
        return verbatim_spans(source.split(text), known, source.language)

    def _translation(self, decoded: Decoded, k: int) -> Translation:
        candidates = decoded.candidates
        words, values = candidates.words(k), candidates.features[k].tolist()
        features = dict(zip(self.channel.features, values, strict=True))
        places = enumerate(candidates.places_of(k)) if decoded.typed else ()
        typed = {i: decoded.typed[place] for i, place in places if place in decoded.typed}
        return Translation(
            self.text.text_of(words, decoded.text, typed),
            float(candidates.scores[k]),
            values[LM],
            sum(features[name] for name in self.channel.channel_features),
            decoded.tokens,
            words,
            candidates.links(k),
            features,
            [decoded.tokens[j] for j in candidates.sentence.copied],
        )
