"""Choosing a format's writer, and putting what it writes on disk."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from lm.arpa import write_arpa
from lm.model import NgramModel
from noisychannel.export import FORMATS
from noisychannel.export.giza import giza_files
from noisychannel.export.moses import lex_files, moses_files
from noisychannel.export.words import Content, dictionary
from noisychannel_core.errors import InputError
from noisychannel_core.output import open_results, whole_file
from noisychannel_core.storage import MANIFEST
from training.channel import Channel
from training.phrases.table import PhraseChannel


def export(
    channel: Channel | PhraseChannel,
    lm: NgramModel,
    weights: Mapping[str, float],
    format: str,
    path: Path,
) -> None:
    if format not in FORMATS:
        raise InputError(f"There is no format {format!r}. Choose {', '.join(FORMATS)}.")
    if format in ("arpa", "dictionary") and str(path) != "-":
        _refuse_a_model(path.parent)
    if format == "arpa":
        write_arpa(lm, path)
    elif format == "dictionary":
        _write_file(path, dictionary(channel))
    elif format == "lex":
        _write_folder(path, lex_files(channel))
    elif format == "giza" and isinstance(channel, Channel):
        _write_folder(path, giza_files(channel))
    elif format == "moses" and isinstance(channel, PhraseChannel):
        _write_folder(path, moses_files(channel, lm, weights, path))
    else:
        needed = "model3" if format == "giza" else "phrase"
        raise InputError(
            f"The format {format} needs the tables of a model trained with --channel {needed}. "
            "Train one, or export this model as dictionary, lex or arpa."
        )


def _write_file(path: Path, content: Iterable[bytes]) -> None:
    with open_results(path) as results:
        results.buffer.writelines(content)


def _write_folder(folder: Path, files: Mapping[str, Content]) -> None:
    """No file takes its place until all are written."""
    if str(folder) == "-" or (folder.exists() and not folder.is_dir()):
        raise InputError(f"This format has several files: {', '.join(files)}. Give -o a folder.")
    _refuse_a_model(folder)
    with ExitStack() as stack:
        if not folder.exists():
            folder.mkdir(parents=True)
            stack.callback(_remove_if_empty, folder)
        for name, content in files.items():
            file = stack.enter_context(whole_file(folder / name))
            file.writelines(content)
            file.flush()


def _refuse_a_model(folder: Path) -> None:
    if (folder / MANIFEST).is_file() and any(folder.glob("*.bin")):
        raise InputError(f"{folder} is a model's folder. Export to another place.")


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
