"""Statistical machine translation: the target e that maximises P(e)·P(f|e).

The public API is what `__all__` lists. Its names load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from noisychannel._shadowing import refuse_shadowed_packages

if TYPE_CHECKING:
    from noisychannel.model import Model, load
    from noisychannel.trainer import train
    from noisychannel.translation import Translation
    from noisychannel_core.errors import InputError, ModelError, NoisyChannelError

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Model",
    "ModelError",
    "NoisyChannelError",
    "Translation",
    "load",
    "train",
]

_MODULE_OF = {
    "InputError": "noisychannel_core.errors",
    "ModelError": "noisychannel_core.errors",
    "NoisyChannelError": "noisychannel_core.errors",
    "Model": "noisychannel.model",
    "load": "noisychannel.model",
    "train": "noisychannel.trainer",
    "Translation": "noisychannel.translation",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'noisychannel' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


refuse_shadowed_packages()
