"""From a line of text to its translation: split, tokenize, decode, and write the result as text."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from decoder.candidates import Candidates
from decoder.channel import LM, SearchChannel
from decoder.decode import Settings, decode
from noisychannel.text_processing import KnownForms, TextProcessing
from noisychannel.translation import Translation, best_combinations
from noisychannel_core.limits import SENTENCE_TOKENS, refuse_past


class Decoded(NamedTuple):
    """One sentence, with its candidates."""

    text: str
    tokens: list[str]
    candidates: Candidates


@dataclass(frozen=True)
class Translator:
    text: TextProcessing
    known_forms: KnownForms
    channel: SearchChannel
    settings: Settings

    def translate(self, line: str, place: str = "The text") -> Translation:
        """`place` names the line in an error."""
        ranked = [
            [self.translation(decoded, k) for k in range(len(decoded.candidates))]
            for decoded in self.decode(line, place)
        ]
        best, *others = best_combinations(ranked, self.settings.n_best)
        return replace(best, alternatives=tuple(others)) if others else best

    def decode(self, line: str, place: str = "The text") -> list[Decoded]:
        sentences = [
            (text, self.text.source.tokenize(text)) for text in self.text.source.sentences(line)
        ]
        for _, tokens in sentences:
            refuse_past(SENTENCE_TOKENS, len(tokens), place)
            self.settings.check_length(self.channel, len(tokens), place)
        return [
            Decoded(text, tokens, decode(self.channel, self.known_forms.of(tokens), self.settings))
            for text, tokens in sentences
            if tokens
        ]

    def translation(self, decoded: Decoded, k: int) -> Translation:
        """Candidate k, as text."""
        candidates = decoded.candidates
        words, values = candidates.words(k), candidates.features[k].tolist()
        features = dict(zip(self.channel.features, values, strict=True))
        return Translation(
            self.text.text_of(words, decoded.text),
            float(candidates.scores[k]),
            values[LM],
            sum(features[name] for name in self.channel.channel_features),
            decoded.tokens,
            words,
            candidates.links(k),
            features,
            [decoded.tokens[j] for j in candidates.sentence.copied],
        )
