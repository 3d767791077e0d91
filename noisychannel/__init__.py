"""Statistical machine translation: the target e that maximises P(e)·P(f|e).

The public API is what `__all__` lists. Its names load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from noisychannel._shadowing import refuse_shadowed_packages

if TYPE_CHECKING:
    from lm.perplexity import Perplexity
    from noisychannel.aligner import Aligner, load_aligner, train_aligner
    from noisychannel.bags import BagResults, Ordering, evaluate_bags, order_bag
    from noisychannel.em_trace import EmState, trace_em
    from noisychannel.evaluation import Evaluation
    from noisychannel.explanation import Explanation
    from noisychannel.language_model import LanguageModel, WordScore, compare_lms, load_lm
    from noisychannel.lm_training import train_lm, train_lms
    from noisychannel.model import Model, load
    from noisychannel.scoring import PairScore
    from noisychannel.trainer import train
    from noisychannel.translation import Translation
    from noisychannel.word_alignment import WordAlignment, aer, symmetrize
    from noisychannel_core.errors import InputError, ModelError, NoisyChannelError
    from training.alignment.accuracy import LinkAccuracy

__version__ = "0.1.0"

__all__ = [
    "Aligner",
    "BagResults",
    "EmState",
    "Evaluation",
    "Explanation",
    "InputError",
    "LanguageModel",
    "LinkAccuracy",
    "Model",
    "ModelError",
    "NoisyChannelError",
    "Ordering",
    "PairScore",
    "Perplexity",
    "Translation",
    "WordAlignment",
    "WordScore",
    "aer",
    "compare_lms",
    "evaluate_bags",
    "load",
    "load_aligner",
    "load_lm",
    "order_bag",
    "symmetrize",
    "trace_em",
    "train",
    "train_aligner",
    "train_lm",
    "train_lms",
]

_NAMES_IN = {
    "lm.perplexity": "Perplexity",
    "noisychannel.aligner": "Aligner load_aligner train_aligner",
    "noisychannel.bags": "BagResults Ordering evaluate_bags order_bag",
    "noisychannel.em_trace": "EmState trace_em",
    "noisychannel.evaluation": "Evaluation",
    "noisychannel.explanation": "Explanation",
    "noisychannel.language_model": "LanguageModel WordScore compare_lms load_lm",
    "noisychannel.lm_training": "train_lm train_lms",
    "noisychannel.model": "Model load",
    "noisychannel.scoring": "PairScore",
    "noisychannel.trainer": "train",
    "noisychannel.translation": "Translation",
    "noisychannel.word_alignment": "WordAlignment aer symmetrize",
    "noisychannel_core.errors": "InputError ModelError NoisyChannelError",
    "training.alignment.accuracy": "LinkAccuracy",
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_IN.items():
        if name in names.split():
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'noisychannel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


refuse_shadowed_packages()
