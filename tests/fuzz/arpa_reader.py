"""Coverage-guided fuzzing of the ARPA reader. pytest does not collect this file.

    pip install atheris
    python -m tests.fuzz.arpa_reader CORPUS_FOLDER -max_total_time=600

The kernels run as plain Python, so their branches guide the search and their indexes are checked.
Any input must be refused with a message, or give a model that scores and survives being written.
"""

import logging
import re
import sys
import tempfile
import warnings
from pathlib import Path
from random import Random

import atheris
import numpy as np

from noisychannel_core import jit

jit.kernel = jit.helper = lambda function: function

with atheris.instrument_imports(include=["lm", "noisychannel_core"]):
    from lm.arpa import read_arpa, write_arpa
    from noisychannel_core.errors import NoisyChannelError, log

SEED = """\\data\\
ngram 1=6
ngram 2=3
ngram 3=2

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-0.75\t</s>
-5e-1\ta\t-0.25
-1 É 0.125
-3\t<U+003C>s>

\\2-grams:
-0.25\t<s> a\t-1
-0.5\ta É
-0.125\tÉ </s>

\\3-grams:
-0.1\t<s> a É
-0.2\ta a a

\\end\\
"""
EXTREMES = b"99 -99 -98.9999999 -1e999 1e-5 -0 nan <UNK> <Unk> <U+000D> <U+003C>unk> A".split()
LOWEST_WRITTEN = -99 * np.log(10)


def check(data: bytes, file: Path) -> None:
    file.write_bytes(data)
    try:
        model = read_arpa(file)
    except NoisyChannelError:
        return
    words = model.vocabulary.words[2:10]
    probes = [[], words, words[::-1], words[1:2] * 4]
    log_ps = model.log_probs(probes)
    assert (log_ps < np.inf).all()
    assert (model.lower_cased().log_probs(probes) < np.inf).all()
    write_arpa(model, file, threads=1)
    again = read_arpa(file)
    assert (again.vocabulary.words, again.sizes) == (model.vocabulary.words, model.sizes)
    for before, after in zip(model.levels, again.levels, strict=True):
        expected = np.where(before.log_p > LOWEST_WRITTEN, np.minimum(before.log_p, 0), -np.inf)
        assert np.allclose(np.sort(after.log_p), np.sort(expected), atol=1e-3)


def mutate(data: bytes, max_size: int, seed: int) -> bytes:
    """Mostly change one entry and mend the counts, or few inputs would get past the header."""
    random = Random(seed)
    start = data.find(b"\\1-grams:")
    if start < 0 or random.random() < 0.3:
        return atheris.Mutate(data, max_size)
    lines = data[start:].split(b"\n")
    at = random.randrange(len(lines))
    fields = lines[at].split() or [b""]
    fields[random.randrange(len(fields))] = random.choice(data.split() + EXTREMES)
    changes = [], [lines[at]] * 2, [b" ".join(fields)], [atheris.Mutate(lines[at], 80)]
    lines[at : at + 1] = random.choice(changes)
    body = b"\n".join(lines)
    sections = re.split(rb"(?m)^\\.*", body)[1:-1]
    sizes = [len(re.findall(rb"(?m)^.*\S", section)) for section in sections]
    header = b"".join(b"ngram %d=%d\n" % entry for entry in enumerate(sizes, start=1))
    return (b"\\data\\\n" + header + body)[:max_size]


def main() -> None:
    log.setLevel(logging.ERROR)
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", "overflow encountered in scalar")  # hashes wrap around
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    (corpus / "seed").write_text(SEED, encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "model.arpa"
        atheris.Setup(sys.argv, lambda data: check(data, file), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
