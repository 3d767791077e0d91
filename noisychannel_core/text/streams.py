"""The bytes of a file, a pipe or an archive's member: unpacked, in blocks as they arrive."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, TypeAlias

from noisychannel_core.errors import InputError
from noisychannel_core.limits import EXPANSION, EXPANSION_FREE_BYTES, refuse_past

FilePath: TypeAlias = str | os.PathLike[str]

_BLOCK_BYTES = 1 << 16
_SIGNATURE_BYTES = 10
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# What the standard library raises on a damaged, encrypted or unsupported archive.
_ARCHIVE_ERRORS = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    zipfile.BadZipFile,
    zlib.error,
)


class Stream(NamedTuple):
    name: str  # for messages
    head: bytes  # the first block, by which formats are told apart
    blocks: Iterator[bytes]  # all of them, the first included

    @property
    def is_zip(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_stream(path: FilePath) -> Stream:
    """`-` is standard input. Compression is told by content, so that it works in a pipe."""
    name = "standard input" if str(path) == "-" else os.fspath(path)
    stream = _stream(name, _file_blocks(path))
    for signature, decompressor in _DECOMPRESSORS.items():
        if re.match(signature, stream.head):
            return _stream(name, _decompressed(stream, decompressor))
    return stream


def can_be_read_twice(path: FilePath) -> bool:
    # On macOS and the BSDs, opening /dev/stdin or /dev/fd/N again does not rewind it.
    return str(path) != "-" and not str(path).startswith("/dev/") and Path(path).is_file()


@contextmanager
def zip_members(stream: Stream) -> Iterator[dict[str, Callable[[], Stream]]]:
    """For each file of a zip archive, its name and a function that opens it."""
    with ExitStack() as stack:
        # A zip's index is at its end, and a pipe cannot seek.
        copy = stack.enter_context(tempfile.TemporaryFile())
        copy.writelines(stream.blocks)
        size = copy.tell()
        with _refusing_damage(stream.name):
            archive = stack.enter_context(zipfile.ZipFile(copy))
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError(f"{stream.name} is an office document. Save it as CSV or plain text.")

        def blocks(member: zipfile.ZipInfo) -> Iterator[bytes]:
            if member.file_size > EXPANSION_FREE_BYTES:
                refuse_past(EXPANSION, member.file_size / size, stream.name)
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # `zipfile` unpacks the other methods with no bound on memory.
                raise InputError(f"{stream.name} uses a rare compression. Unpack it first.")
            with _refusing_damage(stream.name), archive.open(member) as file:
                yield from iter(partial(file.read, _BLOCK_BYTES), b"")

        def open_member(member: zipfile.ZipInfo) -> Stream:
            return _stream(f"{stream.name}/{member.filename}", blocks(member))

        yield {
            member.filename: partial(open_member, member)
            for member in archive.infolist()
            if _holds_text(member.filename)
        }


def _holds_text(member: str) -> bool:
    """Not a folder, a hidden file, or the notes that come with a corpus."""
    path = PurePosixPath(member)
    is_note = path.stem.upper() in ("README", "LICENSE", "LICENCE")
    return not (member.endswith("/") or path.name.startswith(".") or is_note)


def _stream(name: str, blocks: Iterator[bytes]) -> Stream:
    head = b""
    for block in blocks:
        head += block
        if len(head) >= _SIGNATURE_BYTES or b"\n" in head:  # a pipe may send nothing more yet
            break
    else:
        return Stream(name, head, iter([head]))
    return Stream(name, head, chain([head], blocks))


def _file_blocks(path: FilePath) -> Iterator[bytes]:
    with ExitStack() as stack:
        if str(path) != "-":
            file: Any = stack.enter_context(_open_file(Path(path)))
        elif sys.stdin is None:
            raise InputError("Standard input is closed. Give the name of a file.")
        else:
            file = sys.stdin.buffer
        yield from iter(partial(file.read1, _BLOCK_BYTES), b"")


def _open_file(path: Path) -> io.BufferedReader:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file in it.")
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def _decompressed(stream: Stream, decompressor: Callable[[Any], Any]) -> Iterator[bytes]:
    """Blocks that expand too far are held back, so a bomb is refused before any work on it."""
    packed = _BlockFile(stream.blocks)
    size, held = 0, []
    with _refusing_damage(stream.name), decompressor(packed) as file:
        while block := file.read1(_BLOCK_BYTES):
            size += len(block)
            held.append(block)
            expansion = size / max(packed.bytes_read - packed.longest_read, 1)  # less its buffer
            if size > EXPANSION_FREE_BYTES:
                refuse_past(EXPANSION, expansion, stream.name)
            if expansion <= EXPANSION.most:
                yield from held
                held.clear()
    yield from held


class _BlockFile:
    """Blocks as the file that a decompressor wants."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = iter(blocks)
        self._block = io.BytesIO()
        self.bytes_read = self.longest_read = 0

    def read(self, size: int) -> bytes:
        data = self._block.read(size)
        while len(data) < size and (block := next(self._blocks, b"")):
            self._block = io.BytesIO(block)
            data += self._block.read(size - len(data))
        self.bytes_read += len(data)
        self.longest_read = max(self.longest_read, len(data))
        return data


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _ARCHIVE_ERRORS as error:
        raise InputError(
            f"{name} is cut short, damaged or encrypted ({error}). Get a new copy, or unpack it."
        ) from None
