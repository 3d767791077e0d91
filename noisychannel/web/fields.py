"""A request's fields, from JSON or from a form, checked as they are read."""

import email
import email.policy
import json
import re
from typing import Any
from urllib.parse import parse_qsl

from noisychannel.web.limits import TEXT_CHARACTERS
from noisychannel_core.errors import InputError
from noisychannel_core.limits import Limit, refuse_past

_SURROGATE = re.compile("[\ud800-\udfff]")
_DIGITS = re.compile("[0-9]{1,18}")


class Fields:
    """Each reader refuses a value of the wrong kind, and a missing one that has no default."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = {name: value for name, value in values.items() if value is not None}

    @classmethod
    def parse(cls, body: bytes, content_type: str) -> "Fields":
        """JSON is known by its brace too, because `curl -d` calls everything a form."""
        if not body:
            return cls({})
        kind = content_type.partition(";")[0].strip().lower()
        try:
            if kind == "multipart/form-data":
                return cls(_multipart(body, content_type))
            text = body.decode("utf-8-sig")
            if not kind.endswith("json") and not text.lstrip().startswith("{"):
                return cls(dict(parse_qsl(text, keep_blank_values=True, errors="strict")))
            values = json.loads(text)
        except UnicodeError:
            raise InputError("The request is not in UTF-8. Encode it so.") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"The request cannot be read as JSON or a form: {error}.") from None
        if not isinstance(values, dict):
            raise InputError('The request is not a JSON object. Write {"field": value}.')
        return cls(values)

    def has(self, name: str) -> bool:
        return name in self._values

    def is_list(self, name: str) -> bool:
        return isinstance(self._values.get(name), list)

    def text(
        self, name: str, default: str | None = None, limit: Limit | None = TEXT_CHARACTERS
    ) -> str:
        text = _checked_text(name, self._get(name, default))
        if limit:
            refuse_past(limit, len(text), f"The {name}")
        return text

    def texts(self, name: str) -> list[str]:
        """A list of strings, or one. Only the size of the request limits them."""
        value = self._get(name, None)
        return [_checked_text(name, item) for item in (value if self.is_list(name) else [value])]

    def count(self, name: str, default: int | None, limit: Limit) -> int:
        value = self._get(name, default)
        if not _DIGITS.fullmatch(str(value)):  # a form has only strings
            raise InputError(f"The field {name!r} must be a whole number, and not negative.")
        refuse_past(limit, int(value), f"The {name} {value}")
        return int(value)

    def flag(self, name: str, default: bool) -> bool:
        if not isinstance(value := self._get(name, default), bool):
            raise InputError(f"The field {name!r} must be true or false.")
        return value

    def _get(self, name: str, default: Any) -> Any:
        if (value := self._values.get(name, default)) is None:
            raise InputError(f"The request has no field {name!r}. Add it.")
        return value


def _checked_text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"The field {name!r} must be a string.")
    if _SURROGATE.search(value):
        raise InputError(f"The field {name!r} holds half of a surrogate pair. Send whole ones.")
    return value


def _multipart(body: bytes, content_type: str) -> dict[Any, str]:
    heading = f"Content-Type: {content_type}\r\n\r\n".encode("latin-1")
    message = email.message_from_bytes(heading + body, policy=email.policy.HTTP)
    return {
        part.get_param("name", header="content-disposition"): content.decode()
        for part in message.iter_parts()
        if isinstance(content := part.get_payload(decode=True), bytes)
    }
