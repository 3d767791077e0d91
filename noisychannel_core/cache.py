"""The user's cache folder, which holds compiled kernels and the default model.

Nothing depends on it but speed: what cannot be read there is made again, and what cannot be
written is not kept.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

PACKAGES_FOLDER = Path(__file__).resolve().parent.parent
PACKAGES = ("noisychannel", "noisychannel_core", "decoder", "training", "lm")


@cache
def cache_folder() -> Path:
    """The first of the user's cache and a private temporary folder that can be written."""
    for make_folder in (_users_folder, _temporary_folder):
        with suppress(OSError, RuntimeError):  # read-only, or there is no home folder
            folder = make_folder()
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return Path(os.devnull)  # under which nothing can be found or made


def fingerprint(files: Iterable[Path]) -> str:
    """A name for whatever is derived from these files: it changes when any of them does."""
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


@cache
def code_fingerprint() -> str:
    """It changes with any line of the product."""
    return fingerprint(file for name in PACKAGES for file in (PACKAGES_FOLDER / name).rglob("*.py"))


def _users_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    folder = (Path(base) if base else Path.home() / ".cache").absolute() / "noisychannel"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _temporary_folder() -> Path:
    """Kernels are code, so nobody else may have been able to write here."""
    if sys.platform == "win32":  # where each user has a temporary folder
        folder = Path(tempfile.gettempdir(), "noisychannel")
        folder.mkdir(exist_ok=True)
        return folder
    folder = Path(tempfile.gettempdir(), f"noisychannel-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder
