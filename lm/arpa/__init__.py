"""ARPA, the text format in which language model toolkits exchange back-off models."""

from lm.arpa.reader import read_arpa
from lm.arpa.writer import format_arpa, write_arpa

__all__ = ["format_arpa", "read_arpa", "write_arpa"]
