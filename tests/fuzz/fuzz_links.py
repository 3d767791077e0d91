"""Fuzz the reader of link files: `python -m tests.fuzz.fuzz_links -max_total_time=600`.

Needs atheris. Any input must be refused with its line, or give sound links.
"""

import sys

import atheris
import numpy as np

from noisychannel import InputError

with atheris.instrument_imports(include=["training.alignment.link_files"]):
    from training.alignment.link_files import parse_links, pharaoh_lines

MANY_PAIRS = 10_000  # one line of the shared task's format can stand for millions


def check(data):
    try:
        file = parse_links(data.decode(errors="replace").split("\n"), "links")
    except InputError as error:
        assert str(error).startswith("links, line ")
        return
    links = file.links
    assert (np.diff(links.keys(), prepend=-1) > 0).all()
    assert file.sure.size == links.size
    assert file.sure.in_common(links) == len(file.sure.source)
    if links.size < MANY_PAIRS:
        again = parse_links(pharaoh_lines(links), "links").links
        assert all(map(np.array_equal, links, again.swapped().swapped()))


if __name__ == "__main__":
    atheris.enabled_hooks.add("RegEx")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
