"""Spilling, resuming and clusters give the bytes of a plain run."""

import errno
import logging
import os
import re
import signal
import socket
from itertools import count

import pytest

import noisychannel as nc
from noisychannel_core import checkpoints, cluster, memory
from noisychannel_core.errors import InputError
from noisychannel_core.memory import Budget, parse_size
from noisychannel_core.scratch import Scratch
from noisychannel_core.workspace import Workspace, local_workspace, open_workspace
from tests.twins.corpora import contents, random_pairs
from training import em, sharded, shards
from training.corpus import ParallelCorpus
from training.ibm import Options
from training.phrases.train import train_phrases
from training.schedule import train_channel

SCHEDULE = "1x2,2x2,3x2"


@pytest.fixture(autouse=True)
def many_shards(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 4000)


def trained(workspace=None, schedule=SCHEDULE, seed=0, **options):
    pairs = random_pairs(1000, longest=8, words=200, seed=seed)
    corpus = ParallelCorpus.from_pairs(pairs, workspace=workspace)
    return contents(train_channel(corpus, schedule, Options(**options)))


def after_iteration(monkeypatch, number, act):
    def hook(message):
        if message.startswith(f"Iteration {number} "):
            act()

    monkeypatch.setattr(em.log, "info", hook)


def interrupt(monkeypatch, folder, after):
    with monkeypatch.context() as patch:
        after_iteration(patch, after, lambda: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt), open_workspace(scratch=folder) as workspace:
            trained(workspace)


@pytest.mark.parametrize("allowance", [0, 10_000, 100_000])
def test_spilling_changes_nothing_and_leaves_no_file(tmp_path, allowance):
    assert trained(Workspace(Budget(), Scratch(tmp_path, allowance))) == trained()
    assert not list(tmp_path.iterdir())


def test_sizes():
    assert [parse_size(text) for text in ("2G", "1.5 GiB", "500mb")] == [
        2 << 30,
        3 << 29,
        500 << 20,
    ]
    for text in ("", "2", "-1G", "lots", "1e9G"):
        with pytest.raises(InputError, match="not a size"):
            parse_size(text)


def test_a_refusal_names_a_budget_that_works():
    with pytest.raises(InputError, match="The program itself needs about"):
        Budget("10M")
    tight = int(memory.PROGRAM_BYTES / (1 - memory.SPILLING_SHARE)) + 1000
    with pytest.raises(InputError, match="Training on this corpus needs about") as refusal:
        trained(local_workspace(tight))
    advice = re.search(r"--memory (\S+)", str(refusal.value))[1]
    assert trained(local_workspace(advice)) == trained()


@pytest.mark.parametrize("after", [1, 4, 6])
def test_an_interrupted_run_goes_on(monkeypatch, tmp_path, caplog, after):
    interrupt(monkeypatch, tmp_path, after)
    with caplog.at_level(logging.INFO, "noisychannel"), open_workspace(scratch=tmp_path) as again:
        resumed = trained(again)
    assert f"after iteration {after}" in caplog.text
    assert caplog.text.count("perplexity") == 6 - after
    assert resumed == trained()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("other", [{"seed": 1}, {"schedule": "1x2,2x3"}, {"null": False}])
def test_a_checkpoint_of_other_work_is_left_alone(monkeypatch, tmp_path, other):
    interrupt(monkeypatch, tmp_path, 4)
    with open_workspace(scratch=tmp_path) as workspace:
        assert trained(workspace, **other) == trained(**other)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("damage", [lambda b: b[:-99], lambda b: b[:999] + b"junk" + b[1003:]])
def test_a_damaged_checkpoint_is_not_used(monkeypatch, tmp_path, caplog, damage):
    interrupt(monkeypatch, tmp_path, 2)
    [file] = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    with open_workspace(scratch=tmp_path) as workspace:
        assert trained(workspace) == trained()
    assert "is damaged" in caplog.text


def test_a_full_disk_leaves_the_last_checkpoint(monkeypatch, tmp_path):
    def full(*arguments, **arrays):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    interrupt(monkeypatch, tmp_path, 2)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monkeypatch.setattr(checkpoints.np, "savez", full)
    with pytest.raises(InputError, match="No space"), open_workspace(scratch=tmp_path) as workspace:
        trained(workspace)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_only_abandoned_checkpoints_are_swept(monkeypatch, tmp_path):
    interrupt(monkeypatch, tmp_path, 1)
    (tmp_path / "users.checkpoint").touch()
    for file in tmp_path.iterdir():
        os.utime(file, (0, 0))
    with open_workspace(scratch=tmp_path):
        pass
    assert [file.name for file in tmp_path.iterdir()] == ["users.checkpoint"]


def test_a_cluster_gives_the_same_bytes_though_a_worker_dies(monkeypatch, tmp_path, client):
    expected = trained()
    with open_workspace(scratch=tmp_path, scheduler=client.scheduler.address) as workspace:
        assert trained(workspace) == expected

    victim, add_counts, shards_done = (
        min(client.run(os.getpid).values()),
        sharded.add_counts,
        count(),
    )

    def add_and_kill(*arguments):
        if next(shards_done) == 20:
            os.kill(victim, signal.SIGKILL)
        add_counts(*arguments)

    monkeypatch.setattr(sharded, "add_counts", add_and_kill)
    with open_workspace(scratch=tmp_path, scheduler=client) as workspace:
        assert trained(workspace) == expected
    assert victim not in client.run(os.getpid).values()


def test_a_cluster_of_another_version_is_refused(monkeypatch, client):
    monkeypatch.setattr(cluster, "code_fingerprint", lambda: "another")
    with pytest.raises(InputError, match="another version"):
        cluster.Cluster(client)


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler"), cluster.connected(address):
            pass


def test_a_language_model_past_the_budget_is_refused_with_an_estimate():
    lines = [" ".join(e) for _, e in random_pairs(40_000, longest=20, words=5000)]
    with pytest.raises(InputError, match="The language model needs about") as refusal:
        nc.train_lm(lines, pretokenized=True, memory="260M")
    advice = re.search(r"--memory (\S+)", str(refusal.value))[1]
    assert parse_size(advice) < 400 << 20
    nc.train_lm(lines, pretokenized=True, memory=advice)


def test_a_phrase_table_past_the_budget_is_refused_before_aligning():
    workspace = local_workspace(int(memory.PROGRAM_BYTES / (1 - memory.SPILLING_SHARE)) + 1000)
    corpus = ParallelCorpus.from_pairs(random_pairs(100, longest=8, words=20), workspace=workspace)
    with pytest.raises(InputError, match="The phrase table needs about"):
        train_phrases(corpus)
