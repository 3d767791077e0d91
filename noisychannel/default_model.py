"""The default model: trained once from the samples, and kept in the user's cache folder."""

import logging
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from noisychannel.model import Model, load
from noisychannel_core.cache import PACKAGES_FOLDER, cache_folder, code_fingerprint, fingerprint
from noisychannel_core.errors import InputError, ModelError, log
from noisychannel_core.storage import verify
from noisychannel_core.threads import thread_count

_TRANSLATE = "import noisychannel as nc; nc.train([('a', 'b')], schedule='cx1').translate('a')"


def samples_folder() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    installed = PACKAGES_FOLDER / "noisychannel" / "samples"
    return installed if installed.is_dir() else PACKAGES_FOLDER / "samples"


def default_model_folder() -> Path:
    """Named by the samples and the code, so that a change to either trains it again."""
    samples = fingerprint(samples_folder().glob("train.*"))
    return cache_folder() / "models" / f"{samples}-{code_fingerprint()}"


def default_model() -> Model:
    folder = default_model_folder()
    if folder.exists():
        try:
            verify(folder)  # it is small, and damage would otherwise go on spoiling translations
            model = load(folder)
        except (ModelError, OSError):
            shutil.rmtree(folder, ignore_errors=True)
        else:
            log.info("Using the default model, which knows only everyday French.")
            return model
    log.info("Training the default model from the samples. This happens once.")
    with _compiling_the_decoder():
        model = _trained_on_samples()
        _keep(model, folder)
    return model


def _trained_on_samples() -> Model:
    from noisychannel.trainer import train

    level = log.level
    log.setLevel(logging.WARNING)  # the progress bars say enough
    try:
        return train(samples_folder() / "train.fr", samples_folder() / "train.en")
    finally:
        log.setLevel(level)


@contextmanager
def _compiling_the_decoder() -> Iterator[None]:
    """Numba compiles on one core, so another process fills the cache with what is needed next."""
    if thread_count() == 1 or not sys.executable or not cache_folder().is_dir():
        yield
        return
    command, silent = [sys.executable, "-c", _TRANSLATE], subprocess.DEVNULL
    with subprocess.Popen(
        command, cwd=PACKAGES_FOLDER, stdin=silent, stdout=silent, stderr=silent
    ) as compiler:
        try:
            yield
            compiler.wait()
        finally:
            compiler.kill()


def _keep(model: Model, folder: Path) -> None:
    """The folder appears in one step. If another run got there first, it saved the same bytes."""
    with suppress(OSError, InputError):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            model.save(draft := Path(scratch, "model"))
            draft.rename(folder)
