"""LibreTranslate's protocol, so that its clients work unchanged. `api_key` is ignored."""

import html
import re
from typing import Any

from noisychannel import InputError, Model, Translation
from noisychannel.web.fields import Fields
from noisychannel.web.limits import ALTERNATIVES
from noisychannel_core.text.languages import language_code, language_name

# Each has one group, so that `split` gives text and what is kept as it is by turns.
_KEPT = {
    "text": re.compile(r"([\r\n]+)"),
    "html": re.compile(
        r"""( <!--.*?(?:-->|\Z)
            | <script\b.*?(?:</script>|\Z)
            | <style\b.*?(?:</style>|\Z)
            | <[a-z/!?] (?:"[^"]*"|'[^']*'|[^>])* >? )""",
        re.DOTALL | re.IGNORECASE | re.VERBOSE,
    ),
}


def languages(model: Model, fields: Fields) -> list[dict[str, Any]]:
    source, target = language_code(model.source_lang), language_code(model.target_lang)
    return [
        {"code": code, "name": language_name(code), "targets": [target] if code == source else []}
        for code in dict.fromkeys([source, target])
    ]


def detect(model: Model, fields: Fields) -> list[dict[str, Any]]:
    return [_Document(model, fields.text("q", limit=None), "text", 0).detected_language()]


def translate(model: Model, fields: Fields) -> dict[str, Any]:
    """`q` is a text or a list of them, and each field of the answer follows suit."""
    texts = fields.texts("q")
    source, target = fields.text("source"), fields.text("target")
    _check_languages(model, source, target)
    if (text_format := fields.text("format", "") or "text") not in _KEPT:
        raise InputError(f"There is no format {text_format!r}. Give text or html.")
    alternatives = fields.count("alternatives", 0, ALTERNATIVES)

    documents = [_Document(model, text, text_format, alternatives) for text in texts]
    answer: dict[str, list[Any]] = {"translatedText": [each.version(0) for each in documents]}
    if source == "auto":
        answer["detectedLanguage"] = [each.detected_language() for each in documents]
    if alternatives:
        answer["alternatives"] = [each.alternatives() for each in documents]
    return answer if fields.is_list("q") else {name: one for name, (one,) in answer.items()}


def _check_languages(model: Model, source: str, target: str) -> None:
    ours = language_code(model.source_lang), language_code(model.target_lang)
    if (ours[0] if source == "auto" else language_code(source), language_code(target)) != ours:
        raise InputError(
            f"This model translates from {ours[0]} to {ours[1]}, not from {source} to {target}."
        )


class _Document:
    """A text, translated piece by piece between its line ends or its tags."""

    def __init__(self, model: Model, text: str, text_format: str, alternatives: int) -> None:
        self._language, self._is_html = language_code(model.source_lang), text_format == "html"
        self._pieces = _KEPT[text_format].split(text)
        self._translations: dict[int, Translation] = {
            k: model.translate(self._plain(piece), n_best=1 + alternatives)
            for k, piece in enumerate(self._pieces)
            if k % 2 == 0 and piece.strip()
        }

    def version(self, rank: int) -> str:
        """Each piece has its translation of that rank, or its last, and the spaces around it."""
        pieces = list(self._pieces)
        for k, best in self._translations.items():
            text = [best, *best.alternatives][: rank + 1][-1].text
            text = html.escape(text, quote=False) if self._is_html else text
            pieces[k] = pieces[k].replace(pieces[k].strip(), text, 1)
        return "".join(pieces)

    def alternatives(self) -> list[str]:
        most = max((len(each.alternatives) for each in self._translations.values()), default=0)
        return [self.version(rank) for rank in range(1, most + 1)]

    def detected_language(self) -> dict[str, Any]:
        """The model has one source language. The confidence is the percentage of known tokens."""
        tokens = sum(len(each.source_tokens) for each in self._translations.values())
        unknown = sum(len(each.unknown_words) for each in self._translations.values())
        confidence = round(100 * (tokens - unknown) / max(tokens, 1), 1)
        return {"confidence": confidence, "language": self._language}

    def _plain(self, piece: str) -> str:
        return " ".join(html.unescape(piece).split()) if self._is_html else piece
