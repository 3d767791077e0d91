"""Each command reads through the one reader, and keeps to the stated limits."""

import gzip
import os
import re
import subprocess
import sys
import unicodedata

import pytest
from click.testing import CliRunner

from noisychannel.cli import commands
from noisychannel_core import limits
from noisychannel_core.cache import PACKAGES_FOLDER

READERS = [
    "tokenize {fr}",
    "translate -i {fr}",
    "train {fr} {en} -o {model} --format json",
    "bag -i {fr}",
    "score {fr} {en}",
    "align {fr} {en}",
    "lm {fr} -o -",
    "perplexity {fr} --train {fr} --format json",
]


@pytest.mark.parametrize("command", READERS)
def test_an_awkward_file_gives_what_the_clean_one_does(command, samples, tmp_path, monkeypatch):
    monkeypatch.setattr("noisychannel.cli.options.report_on_stderr", lambda quiet: None)
    paths = {name: tmp_path / name for name in ("fr", "en", "model")}

    def run(encode):
        for side, lines in zip(("fr", "en"), zip(*samples("dev")[:30], strict=True), strict=True):
            paths[side].write_bytes(encode("\n".join(lines)))
        result = CliRunner().invoke(commands, [word.format(**paths) for word in command.split()])
        assert result.exit_code == 0, result.exception
        return result.stdout

    def awkward(text):
        text = text.replace("'", "’").replace(" ?", "\u202f?").replace("\n", "\r\n")
        return gzip.compress(unicodedata.normalize("NFD", text).encode("utf-16"))

    assert run(awkward) == run(lambda text: f"{text}\n".encode()) != ""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    ("command", "limit"),
    [
        ("tokenize {endless}", limits.LINE_BYTES),
        ("translate -i {long}", limits.SENTENCE_TOKENS),
        ("translate --beam 1000000000 oui", limits.BEAM),
        ("translate --n-best 1000000000 oui", limits.N_BEST),
        ("bag -i {long}", limits.BAG_WORDS),
        ("lm {long} --order 1000000000 -o -", limits.NGRAM_ORDER),
        ("train {long} {long} --schedule 1x100000 -o {model}", limits.ITERATIONS),
    ],
)
def test_a_limit_is_named_under_a_cap_on_memory(model, command, limit, tmp_path):
    import resource

    paths = {name: tmp_path / name for name in ("endless", "long", "model")}
    paths["long"].write_text("oui " * 100_000)
    paths["endless"].write_text("oui " * 100_000)
    os.truncate(paths["endless"], 2**33)  # a hole, which takes no room
    result = subprocess.run(
        [sys.executable, "-m", "noisychannel", *(word.format(**paths) for word in command.split())],
        capture_output=True,
        text=True,
        cwd=PACKAGES_FOLDER,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each reserves address space
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
    )
    assert result.returncode == 2
    assert f"limit of {limit.most:,} {limit.what}" in result.stderr


def test_the_docs_state_every_limit():
    page = (PACKAGES_FOLDER / "docs/inputs.md").read_text(encoding="utf-8")
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert re.search(rf"{limit.what.removeprefix('for ')}.*\| {limit.most:,} \|", page)
