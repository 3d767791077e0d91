import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BELOW = {
    "noisychannel": {"decoder", "training", "lm", "noisychannel_core"},
    "decoder": {"training", "lm", "noisychannel_core"},
    "training": {"noisychannel_core"},
    "lm": {"noisychannel_core"},
    "noisychannel_core": set(),
}


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file}: the kernel cache follows absolute imports only"
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("package", BELOW)
def test_imports_point_down(package):
    for file in (ROOT / package).rglob("*.py"):
        assert set(imported_packages(file)) & set(BELOW) <= BELOW[package] | {package}, file


def python(code, cwd):
    code = f"import sys; sys.path.append({str(ROOT)!r})\n{code}"
    return subprocess.run([sys.executable, "-c", code], cwd=cwd, capture_output=True, text=True)


def test_a_shadowing_file_is_named(tmp_path):
    (tmp_path / "lm.py").touch()
    assert "lm.py shadows" in python("import noisychannel", tmp_path).stderr


def test_help_imports_nothing_that_computes(tmp_path):
    code = (
        "from noisychannel.cli import commands\n"
        "commands.main(['--help'], standalone_mode=False)\n"
        "sys.exit(bool({'numba', 'numpy'} & set(sys.modules)))"
    )
    assert python(code, tmp_path).returncode == 0
