"""Results go to standard output, or to a file that appears whole or not at all."""

import atexit
import bz2
import gzip
import io
import lzma
import os
import re
import secrets
import shutil
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from noisychannel_core.errors import InputError

PARTIAL_SUFFIX = ".partial"

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}
_OPEN_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+")
_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")
_drafts: dict[Path, int] = {}  # the files being written, and by which process


@contextmanager
def open_results(path: Path | None, inputs: Iterable[Path | None] = ()) -> Iterator[TextIO]:
    """UTF-8 text with LF line ends, to `path`, or to standard output if that is None or `-`.

    Enter it before long work: a path that cannot be written, or is one of `inputs`, is refused
    at once. A name that ends in .gz, .bz2 or .xz is compressed.
    """
    if path is None or str(path) == "-":
        if stat.S_ISREG((status := os.fstat(1)).st_mode):  # `>> input` would never end
            _refuse_among(inputs, [status], "Standard output")
        yield sys.stdout
        sys.stdout.flush()
        return
    refuse_overwriting(path, inputs)
    with ExitStack() as stack:
        file = stack.enter_context(whole_file(path))
        if compressor := _COMPRESSORS.get(path.suffix):
            file = stack.enter_context(compressor(file))
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="\n")
        yield text
        text.detach()  # flushes, and leaves the closing to `whole_file`


def write_stdout_in_utf8() -> None:
    """Python would use the locale's encoding, which on Windows cannot spell most languages."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")


def refuse_overwriting(output: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse an output that is one of the inputs, under any name, or a file of an input folder."""
    if output.is_file():
        _refuse_among(inputs, [output.stat(), output.parent.stat()], f"The output {output}")


def _refuse_among(inputs: Iterable[Path | None], written: list[os.stat_result], name: str) -> None:
    for path in filter(None, inputs):
        try:
            status = os.fstat(0) if str(path) == "-" else path.stat()
        except OSError:
            continue  # its reader says what is wrong with it
        if any(os.path.samestat(status, other) for other in written):
            raise InputError(f"{name} would overwrite an input. Write to another file.")


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and move into its place only if the block ends without an error.

    A link is followed, and a file keeps its permissions. A device or a pipe is written directly.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if _OPEN_DESCRIPTOR.fullmatch(path.as_posix()) or (path.exists() and not path.is_file()):
        with _blaming(path), path.open("ab") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    _drafts[draft] = os.getpid()
    try:
        with _blaming(path, draft):
            with draft.open("xb") as file:
                with suppress(OSError):
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
        del _drafts[draft]


@atexit.register
def _remove_drafts() -> None:
    """For an exit that does not wait for the blocks of `whole_file` to end."""
    for draft, writer in list(_drafts.items()):
        if writer == os.getpid():  # and not the parent of a fork
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _blaming(path: Path, draft: Path | None = None) -> Iterator[None]:
    """A failed write names no file, or the draft. Name the file that the user knows."""
    try:
        yield
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(draft)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None


def spreadsheet_cell(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
