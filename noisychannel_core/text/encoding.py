"""Bytes to text. Unless told: a byte-order mark, then UTF-16, UTF-8 and Windows-1252.

A general detector would take short French for Windows-1250. A stream can turn out not to be
UTF-8 at any line, so it is decoded with its bad bytes escaped, and `mend_lines` rereads those.
"""

import codecs
import re
from collections.abc import Iterable, Iterator

from noisychannel_core.errors import InputError, log
from noisychannel_core.text.streams import Stream

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it begins
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    rb"%PDF-\d": "a PDF document. Save it as plain text",
    rb"\{\\rtf1": "an RTF document. Save it as plain text",
    rb"\xd0\xcf\x11\xe0": "an office document. Save it as CSV or plain text",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[ \0]{1,2}\0?0?": (
        "a kind of archive that is not read. Unpack it first"
    ),
}
# The five bytes that Windows-1252 leaves undefined keep their meaning in Latin-1.
_WINDOWS_1252 = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
_UNESCAPE = {0xDC00 + byte: _WINDOWS_1252[byte] for byte in range(0x80, 0x100)}
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_SURROGATE = re.compile("[\ud800-\udfff]")
# In Windows-1252, "é »" happens to be UTF-8 too. These do not arise in that way.
_SURELY_UTF8 = re.compile("[\xa0-\u017f\u2000-\u20ff]|[^\0-\x7f]{2}")


def decode(stream: Stream, encoding: str | None) -> Iterator[str]:
    """The stream's text in pieces. With no `encoding`, bytes that are not UTF-8 are escaped."""
    encoding = encoding or wide_encoding(stream.head)
    if encoding is None:
        _refuse_binary(stream)
    decoder = _decoder(encoding)
    line = 1
    try:
        for block in stream.blocks:
            text = decoder.decode(block)
            if encoding and _SURROGATE.search(text):
                raise UnicodeError
            line += text.count("\n")
            yield text
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].count(b"\n")
        raise InputError(
            f"{stream.name}, line {line} is not valid {encoding}. "
            "Give the file's encoding with --encoding."
        ) from None


def has_escapes(lines: list[str]) -> bool:
    """Whether `decode` met bytes in them that are not UTF-8."""
    return bool(_ESCAPED_BYTE.search("".join(lines)))


def mend_lines(batches: Iterable[list[str]], name: str) -> Iterator[list[str]]:
    """Reread as Windows-1252 whatever `decode` escaped, and say so once."""
    lines_before = 0
    warned = False
    is_utf8 = None  # mostly, that is; unknown while all has been ASCII
    for lines in batches:
        text = "".join(lines)
        if is_utf8 is None and not text.isascii():
            is_utf8 = _is_mostly_utf8(text, name)
        if not text.isascii() and (not is_utf8 or _ESCAPED_BYTE.search(text)):
            mended = [line.translate(_UNESCAPE) if is_utf8 else _reread(line) for line in lines]
            if not warned:
                first = next(n for n, line in enumerate(lines) if line != mended[n])
                _warn(name, lines_before + first + 1, bool(is_utf8))
                warned = True
            lines = mended
        lines_before += len(lines)
        yield lines


def _warn(name: str, line: int, is_utf8: bool) -> None:
    if is_utf8:
        cause = f"{name} is UTF-8 but for some bytes, first on line {line}; reading those"
    else:
        cause = f"{name} is not UTF-8 (line {line}); reading it"
    log.warning(f"{cause} as Windows-1252. If that is wrong, give --encoding.")


def _reread(line: str) -> str:
    if _SURELY_UTF8.search(line) and not _ESCAPED_BYTE.search(line):
        return line  # from a UTF-8 file that was joined to this one
    return codecs.charmap_decode(line.encode(errors="surrogateescape"), "strict", _WINDOWS_1252)[0]


def _is_mostly_utf8(text: str, name: str) -> bool:
    escaped = len(_ESCAPED_BYTE.findall(text))
    if 2 * escaped < len(re.findall("[^\0-\x7f]", text)):
        return True
    # Western words have an accent here and there; those of other scripts are nothing else.
    if 2 * sum(map(len, re.findall("[^\0-\x7f]{4,}", text))) > escaped:
        raise InputError(
            f"{name} is neither UTF-8 nor Western European text. "
            "Give its encoding with --encoding, such as cp1251, cp1253, gb18030 or shift_jis."
        )
    return False


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark. Without one, by the zero bytes beside spaces and letters."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if len(head) < 4 or len(head) % 2:
        return None
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        # The alphabets from Latin to Arabic have high bytes below 7, which no text in UTF-8 has.
        if 0 in high_bytes and sum(byte < 7 for byte in high_bytes) > 0.7 * len(high_bytes):
            text = head.decode(encoding, "replace")
            if "\0" not in text and ("\n" in text or b"\n" not in head):
                return encoding
    return None


def _refuse_binary(stream: Stream) -> None:
    for signature, kind in _NOT_TEXT.items():
        if re.match(signature, stream.head):
            raise InputError(f"{stream.name} is {kind}.")
    controls = len(re.findall(rb"[\0-\x08\x0e-\x1a]", stream.head))
    if controls > 4 + len(stream.head) // 50:
        raise InputError(f"{stream.name} is not text. Give a text file, or its --encoding.")


def _decoder(encoding: str | None) -> codecs.IncrementalDecoder:
    if encoding is None:
        return codecs.getincrementaldecoder("utf-8")("surrogateescape")
    try:
        "".encode(encoding)  # refuses codecs that are not of text, such as zlib
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is not an encoding. Give one such as utf-8, utf-16 or cp1252."
        ) from None
