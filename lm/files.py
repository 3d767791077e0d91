"""A language model from any kind of file that can hold one."""

from pathlib import Path
from typing import TypeAlias

from lm.arpa import read_arpa
from lm.kenlm_model import KenlmModel, is_kenlm_binary
from lm.model import NgramModel

Scorer: TypeAlias = NgramModel | KenlmModel


def load_scorer(path: Path, encoding: str | None = None) -> Scorer:
    """An ARPA file or a KenLM binary, told apart by their content."""
    return KenlmModel(path) if is_kenlm_binary(path) else read_arpa(path, encoding)
