"""The user's cache folder, which holds compiled kernels and the default model."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGES_FOLDER = Path(__file__).resolve().parent.parent
PACKAGES = ("noisychannel", "noisychannel_core", "decoder", "training", "lm")


@cache
def cache_folder() -> Path:
    """A writable folder: the user's cache, or failing that one that lasts for this process."""
    try:
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = (Path(base) if base else Path.home() / ".cache") / "noisychannel"
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # read-only, or there is no home folder
        folder = Path(tempfile.mkdtemp(prefix="noisychannel-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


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
