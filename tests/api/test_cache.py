"""The cache may be shared, damaged or absent. That costs time, and nothing else."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from noisychannel_core import cache

PROGRAM = """
from noisychannel_core.jit import kernel

@kernel
def double(x):
    return 2 * x

print(double(21), "loaded" if double._cache_hits else "compiled")
"""


@pytest.fixture
def run_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONPATH", str(cache.PACKAGES_FOLDER))
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")

    def run(program=PROGRAM):
        (tmp_path / "program.py").write_text(program)
        return subprocess.check_output([sys.executable, tmp_path / "program.py"], text=True).strip()

    return run


def test_a_kernel_is_compiled_again_when_damaged_or_changed(run_kernel, tmp_path, monkeypatch):
    assert run_kernel() == "42 compiled"
    [file] = (tmp_path / "cache/noisychannel/kernels").iterdir()
    content = bytearray(file.read_bytes())
    content[len(content) // 4] ^= 1
    file.write_bytes(content)
    assert [run_kernel(), run_kernel()] == ["42 compiled", "42 loaded"]
    assert run_kernel(PROGRAM.replace("2 *", "3 *")) == "63 compiled"
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    assert run_kernel() == "42 compiled"


@pytest.fixture
def own_cache(model, tmp_path, monkeypatch):
    """A cache with no model. It starts with the kernels, which would take long to compile."""
    model.translate("Merci.")
    shutil.copytree(cache.cache_folder() / "kernels", tmp_path / "noisychannel/kernels")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "noisychannel"


def test_two_first_runs_share_the_default_model_and_damage_heals(cli, model, own_cache):
    expected = model.translate("Merci.").text + "\n"
    with ThreadPoolExecutor() as pool:
        runs = pool.map(cli, ["translate"] * 2, ["Merci."] * 2)
        assert [run.stdout for run in runs] == [expected] * 2
    [folder] = (own_cache / "models").iterdir()
    file = max(folder.iterdir(), key=lambda file: file.stat().st_size)
    sound = file.read_bytes()
    file.write_bytes(bytes(len(sound)))
    (folder / "stray").touch()
    assert cli("translate", "Merci.").stdout == expected
    assert file.read_bytes() == sound


def test_the_default_model_works_where_it_cannot_be_kept(cli, model, own_cache):
    (own_cache / "models").touch()
    assert cli("translate", "Merci.").stdout == model.translate("Merci.").text + "\n"


@pytest.mark.skipif(os.name == "nt", reason="needs owners and modes")
def test_with_no_home_the_cache_is_a_private_folder_or_nowhere(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = cache.cache_folder.__wrapped__()
    assert folder.parent == tmp_path
    folder.chmod(0o777)
    assert str(cache.cache_folder.__wrapped__()) == os.devnull
