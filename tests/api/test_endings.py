"""Signals, closed pipes and full disks end a command with a status, and never a traceback."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from noisychannel_core.cache import PACKAGES_FOLDER

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")

# A command that is as deaf to Ctrl-C as the compiler can be, with an exit function that is stuck.
DEAF = """
import atexit, contextlib, pathlib, sys, time, click
atexit.register(time.sleep, 600)
from noisychannel.cli import _run
from noisychannel_core.output import open_results

@click.command()
@click.argument("path")
def command(path):
    with open_results(pathlib.Path(path)):
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                print("ready", flush=True)
                time.sleep(600)

_run(command, "deaf")
"""


def start(*arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    # A shell starts its background jobs, which this may be, with Ctrl-C ignored.
    usual = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes}
    return subprocess.Popen([sys.executable, *arguments], cwd=PACKAGES_FOLDER, **usual | options)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_translation(model, number):
    with start("-m", "noisychannel", "translate", "-q") as process:
        process.stdin.write(b"Je vois la maison.\n" * 3_000)
        process.stdin.flush()
        process.stdout.readline()
        process.send_signal(number)
        process.stdout.read()
        assert (process.wait(), process.stderr.read()) == (128 + number, b"")


def test_no_worker_outlives_a_killed_translation(model):
    with start("-m", "noisychannel", "translate", "-q", "--threads", "2") as process:
        process.stdin.write(b"Je vois la maison.\n" * 3_000)
        process.stdin.flush()
        process.stdout.readline()
        process.kill()
        assert process.communicate(timeout=60)[1] == b""  # a worker would hold the pipes open


def test_a_swallowed_interrupt_still_ends_the_command_and_removes_its_draft(tmp_path):
    with start("-c", DEAF, tmp_path / "out") as process:
        process.stdout.readline()
        assert list(tmp_path.iterdir())
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["translate", "tokenize"])
def test_a_reader_that_leaves_is_no_error(model, command):
    with start("-m", "noisychannel", command, "-q") as process:
        process.stdout.close()
        _, errors = process.communicate(b"Oui.\n" * 9)
        assert (process.returncode, errors) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_standard_output_is_one_message():
    with Path("/dev/full").open("wb") as full:
        process = start("-m", "noisychannel", "tokenize", stdout=full)
        _, errors = process.communicate(b"Oui.\n")
    assert (process.returncode, errors) == (2, b"Error: No space left on device.\n")


def test_a_file_that_does_not_fit_leaves_the_old_one(tmp_path):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    (tmp_path / "out").write_text("old")
    process = start("-m", "noisychannel", "tokenize", "-o", tmp_path / "out", preexec_fn=small_disk)
    _, errors = process.communicate(b"Oui.\n" * 12_000)
    assert process.returncode == 2
    assert errors.decode() == f"Error: {tmp_path / 'out'}: File too large.\n"
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_standard_output_may_not_be_the_input(tmp_path):
    (tmp_path / "text").write_text("Oui.")
    with (tmp_path / "text").open("ab") as text:
        process = start("-m", "noisychannel", "tokenize", text.name, stdout=text)
        assert b"would overwrite an input" in process.communicate()[1]
    assert (tmp_path / "text").read_text() == "Oui."
