import os
import stat
from pathlib import Path

import pytest

from noisychannel_core.errors import InputError
from noisychannel_core.output import open_results, spreadsheet_cell
from noisychannel_core.text.lines import read_lines

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs links, modes or named pipes")


def write(path, inputs=()):
    with open_results(path, inputs) as results:
        results.write("été\n")


@pytest.mark.parametrize("name", ["a.txt", "a.gz", "a.bz2", "a.xz", "a" * 255])
def test_results_read_back(tmp_path, name):
    write(tmp_path / name)
    assert list(read_lines(tmp_path / name)) == ["été"]
    assert ((tmp_path / name).read_bytes() == "été\n".encode()) == (name[-1] not in "z2")


@pytest.mark.parametrize("name", ["a.txt", "a.gz"])
def test_an_interrupted_file_leaves_the_old_one(tmp_path, name):
    (tmp_path / name).write_text("old")
    with pytest.raises(KeyboardInterrupt), open_results(tmp_path / name) as results:
        results.write("new" * 10_000)
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@posix_only
def test_an_input_is_never_overwritten(tmp_path):
    (text := tmp_path / "text").write_text("old")
    (tmp_path / "link").symlink_to(text)
    (tmp_path / "twin").hardlink_to(text)
    for given in (text, tmp_path / "link", tmp_path / "twin", tmp_path):
        with pytest.raises(InputError, match="would overwrite an input"):
            write(text, [None, tmp_path / "absent", given])
    assert text.read_text() == "old"


@posix_only
def test_a_link_and_a_mode_are_kept(tmp_path):
    (tmp_path / "private").touch(0o600)
    (tmp_path / "link").symlink_to("private")
    write(tmp_path / "link")
    assert (tmp_path / "private").read_bytes() == "été\n".encode()
    assert stat.S_IMODE((tmp_path / "private").stat().st_mode) == 0o600


@posix_only
def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write(tmp_path / "pipe")
    assert os.read(reader, 99) == "été\n".encode()
    os.close(reader)


@posix_only
def test_a_descriptor_is_appended_to(tmp_path):
    with (tmp_path / "log").open("a") as log:
        print("first", file=log, flush=True)
        write(Path(f"/dev/fd/{log.fileno()}"))
    assert list(read_lines(tmp_path / "log")) == ["first", "été"]


def test_a_place_that_cannot_be_written_is_named(cli, tmp_path):
    assert "is a folder" in cli("tokenize", "-o", tmp_path, status=2).stderr
    message = cli("tokenize", "-o", tmp_path / "absent" / "out", status=2).stderr
    assert "absent" in message and ".partial" not in message


def test_standard_output_is_utf8_on_any_console(cli, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp437")
    assert cli("tokenize", stdin="Дом 🏠").stdout == "дом 🏠\n"


def test_no_cell_is_a_formula():
    for formula in ("=1+1", "+a", "-t-il", "@sum(a)", " =a", "\ta"):
        assert spreadsheet_cell(formula) == f"'{formula}"
    for text in ("a=b", "-3.5", "1e-5", ""):
        assert spreadsheet_cell(text) == text
