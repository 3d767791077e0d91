"""Any bytes, read as a corpus and as lines, give text or a clean refusal.

pip install atheris && python -m tests.fuzz.corpus -max_total_time=600
"""

import logging
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["noisychannel_core"]):
    from noisychannel_core.errors import InputError
    from noisychannel_core.text.corpus import CorpusFormat, read_pairs
    from noisychannel_core.text.detokenizer import detokenize
    from noisychannel_core.text.lines import read_lines
    from noisychannel_core.text.tokenizer import Tokenizer

from tests.text.test_corpus import FORMS

# The first byte of an input picks one of these, and the rest is the file.
WAYS = [
    ("corpus", CorpusFormat()),
    ("corpus.csv", CorpusFormat()),
    ("corpus", CorpusFormat(columns=(3, 1))),
    ("corpus.csv", CorpusFormat(columns=("en", "fr"))),
    ("corpus", CorpusFormat(encoding="utf-16")),
    ("corpus", CorpusFormat(encoding="shift_jis")),
]


def check(folder, data):
    name, corpus_format = WAYS[sum(data[:1]) % len(WAYS)]
    (folder / name).write_bytes(data[1:])
    with suppress(InputError):
        for pair in read_pairs(folder / name, None, corpus_format):
            assert b"\n" not in "".join(pair).encode()
    with suppress(InputError):
        for line in read_lines(folder / name, corpus_format.encoding):
            assert b"\n" not in line.encode()
            for tokenizer in (Tokenizer("fr"), Tokenizer("en")):
                tokens = tokenizer.tokenize(line)
                assert " ".join(tokens).split() == tokens
                assert len(tokens) == len(tokenizer.split(line))
                assert bool(detokenize(tokens, tokenizer.language)) == bool(tokens)
                tokenizer.sentences(line)


def main():
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch:
        (seeds := Path(scratch, "seeds")).mkdir()
        for name, content in FORMS.items():
            first = bytes([".csv" in name])
            (seeds / name).write_bytes(
                first + (content.encode() if isinstance(content, str) else content)
            )
        atheris.Setup([*sys.argv, str(seeds)], lambda data: check(Path(scratch), data))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
