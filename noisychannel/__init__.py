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

_MODULE_OF = {
    "Aligner": "noisychannel.aligner",
    "load_aligner": "noisychannel.aligner",
    "train_aligner": "noisychannel.aligner",
    "EmState": "noisychannel.em_trace",
    "trace_em": "noisychannel.em_trace",
    "WordAlignment": "noisychannel.word_alignment",
    "aer": "noisychannel.word_alignment",
    "symmetrize": "noisychannel.word_alignment",
    "LinkAccuracy": "training.alignment.accuracy",
    "BagResults": "noisychannel.bags",
    "Ordering": "noisychannel.bags",
    "evaluate_bags": "noisychannel.bags",
    "order_bag": "noisychannel.bags",
    "Explanation": "noisychannel.explanation",
    "InputError": "noisychannel_core.errors",
    "ModelError": "noisychannel_core.errors",
    "NoisyChannelError": "noisychannel_core.errors",
    "Model": "noisychannel.model",
    "load": "noisychannel.model",
    "train": "noisychannel.trainer",
    "Evaluation": "noisychannel.evaluation",
    "PairScore": "noisychannel.scoring",
    "Translation": "noisychannel.translation",
    "LanguageModel": "noisychannel.language_model",
    "WordScore": "noisychannel.language_model",
    "compare_lms": "noisychannel.language_model",
    "load_lm": "noisychannel.language_model",
    "train_lm": "noisychannel.lm_training",
    "train_lms": "noisychannel.lm_training",
    "Perplexity": "lm.perplexity",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'noisychannel' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


refuse_shadowed_packages()
