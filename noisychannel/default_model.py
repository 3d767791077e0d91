"""The default model: trained once from the samples, and kept in the user's cache folder."""

import logging
from pathlib import Path

from noisychannel.model import Model, load
from noisychannel_core.cache import PACKAGES, PACKAGES_FOLDER, cache_folder, fingerprint
from noisychannel_core.errors import ModelError, log


def samples_folder() -> Path:
    """Inside the package once it is installed, and beside it in a checkout."""
    installed = PACKAGES_FOLDER / "noisychannel" / "samples"
    return installed if installed.is_dir() else PACKAGES_FOLDER / "samples"


def default_model_folder() -> Path:
    """Named by the samples and the code, so that a change to either trains it again."""
    sources = [file for package in PACKAGES for file in (PACKAGES_FOLDER / package).rglob("*.py")]
    return cache_folder() / "models" / fingerprint([*samples_folder().glob("*.[ef][nr]"), *sources])


def default_model() -> Model:
    folder = default_model_folder()
    try:
        model = load(folder)
    except ModelError:
        from noisychannel.trainer import train

        log.info("Training the default model from the samples. This happens once.")
        level = log.level
        log.setLevel(logging.WARNING)  # the progress bars say enough
        try:
            model = train(samples_folder() / "train.fr", samples_folder() / "train.en")
        finally:
            log.setLevel(level)
        model.save(folder)
    else:
        log.info("Using the default model, which knows only everyday French.")
    return model
