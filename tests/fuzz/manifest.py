"""Any manifest beside a model's arrays loads and verifies, or gives a clean refusal.

pip install atheris && python -m tests.fuzz.manifest -max_total_time=600
"""

import json
import random
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["noisychannel_core"]):
    from noisychannel_core import storage
    from noisychannel_core.errors import NoisyChannelError

PARTS = {
    "words": storage.Part({"language": "fr"}, {"text": np.frombuffer(b"a\nb\n", np.uint8)}),
    "tables": storage.Part({"p1": 0.1}, {"t": np.ones((2, 3), np.float32), "none": np.ones(0)}),
}
ODD_VALUES = [None, True, -1, 0, 2, 2**63, 1e999, 0.5, "", "<i8", "a" * 300, [], {}, [0] * 70]


def check(folder, data):
    (folder / storage.MANIFEST).write_bytes(data)
    for use in (storage.load_parts, storage.verify, storage.check_destination):
        with suppress(NoisyChannelError):
            use(folder)


def mutate(data, max_size, seed):
    """Most changes to bytes only break the JSON, so half of the time change one value instead."""
    rng = random.Random(seed)
    with suppress(ValueError, RecursionError):
        document = json.loads(data)
        if (places := list(places_in(document))) and rng.random() < 0.5:
            (holder, key), (donor, donors_key) = rng.choices(places, k=2)
            holder[key] = rng.choice([*ODD_VALUES, donor[donors_key]])
            return json.dumps(document).encode()[:max_size]
    return atheris.Mutate(data, max_size)


def places_in(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


def main():
    with tempfile.TemporaryDirectory() as scratch:
        model, seeds = Path(scratch, "model"), Path(scratch, "seeds")
        storage.save_parts(model, PARTS)
        seeds.mkdir()
        (seeds / "sound").write_bytes((model / storage.MANIFEST).read_bytes())
        arguments = [*sys.argv, str(seeds)]
        atheris.Setup(arguments, lambda data: check(model, data), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
