import pytest

import noisychannel as nc
from noisychannel.default_model import samples_folder


@pytest.fixture(scope="session")
def samples():
    """`samples("dev")` is a list of (French, English)."""

    def pairs(part):
        sides = (samples_folder() / f"{part}.{side}" for side in ("fr", "en"))
        return list(zip(*(side.read_text("utf-8").splitlines() for side in sides), strict=True))

    return pairs


@pytest.fixture(scope="session")
def model():
    return nc.load()
