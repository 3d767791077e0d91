"""The options of `train` that belong to training, as a user meets them."""

import json
import math
import signal
import subprocess
import sys

import pytest

import noisychannel as nc
from tests.conftest import ROOT
from tests.twins.corpora import random_pairs

PAIRS = [("la maison", "the house"), ("", "lost"), ("maison bleue", "blue house")]


def write_corpus(path, pairs):
    path.write_text("".join(f"{' '.join(f)} ||| {' '.join(e)}\n" for f, e in pairs))
    return path


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_tables_are_counted_from_a_file_of_links(tmp_path):
    (tmp_path / "links").write_text("0-0 1-1\n\n0-1 1-0\n")
    model = nc.train(PAIRS, links=tmp_path / "links")
    assert model.look_up("bleue")["source"]["translations"][0]["word"] == "blue"
    assert model.summary()["curve"] == []
    assert len(nc.train(PAIRS, links=tmp_path / "links", schedule="3x2").summary()["curve"]) == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("null", [True, False])
def test_a_file_without_a_link_still_gives_a_model(tmp_path, null):
    (tmp_path / "links").write_text("\n\n\n")
    model = nc.train(PAIRS, links=tmp_path / "links", null=null)
    assert math.isfinite(model.translate("la maison").score)


@pytest.mark.parametrize(
    ("links", "message"), [("0-0\n\n0-2\n", "outside line 3"), ("0-0\n", "links for 1 sentence")]
)
def test_links_that_do_not_fit_are_refused(tmp_path, links, message):
    (tmp_path / "links").write_text(links)
    with pytest.raises(nc.InputError, match=message):
        nc.train(PAIRS, links=tmp_path / "links")


@pytest.mark.parametrize(
    "options",
    [{"prune": 2}, {"prune": float("nan")}, {"pegging": True, "schedule": "1x2"}, {"memory": "1M"}],
)
def test_a_bad_option_is_refused_before_reading(options):
    def unread():
        raise AssertionError
        yield

    with pytest.raises(nc.InputError):
        nc.train(unread(), **options)


def test_pruning_is_recorded_and_shrinks_the_model():
    whole, pruned = (nc.train(PAIRS, prune=prune).summary() for prune in (0, 0.1))
    assert pruned["prune"] == 0.1 and pruned["word_pairs"] < whole["word_pairs"]


def test_a_killed_command_goes_on_to_the_same_bytes(cli, tmp_path):
    corpus = write_corpus(tmp_path / "corpus", random_pairs(3000, longest=12, words=500))
    held_out = [ROOT / "samples" / f"dev.{side}" for side in ("fr", "en")]
    scratch = tmp_path / "scratch"
    arguments = ["train", corpus, "--pretokenized", "--schedule", "1x20,3x20", "--scratch", scratch]
    arguments += ["--held-out", *held_out, "--format", "json", "-o"]
    curve = json.loads(cli(*arguments, tmp_path / "unbroken").stdout)["curve"]
    assert curve[-1]["held_out_perplexity"] > curve[-1]["perplexity"]
    assert curve[-1]["entropy"] < curve[0]["entropy"]

    command = [sys.executable, "-m", "noisychannel", *arguments, tmp_path / "resumed"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=ROOT) as process:
        next(line for line in process.stderr if b"Iteration 3 " in line)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert "Resuming" in cli(*arguments, tmp_path / "resumed").stderr
    assert files(tmp_path / "resumed") == files(tmp_path / "unbroken")
    assert not files(scratch)
