"""The commands that run the peers. Each function gives None if its peer is not installed."""

import re
import shlex
import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from benchmarks.harness import Command, measure

PACKAGES = ("eflomal", "kenlm", "nltk")
PROGRAMS = {
    "fast_align": ["fast_align"],
    "lmplz": ["lmplz"],
    "MGIZA": ["mgiza", "plain2snt", "snt2cooc"],
    "Moses2": ["moses2", "CreateProbingPT", "build_binary"],
}
THREADS = 2
POP_LIMIT = 30

_NLTK_MODEL1 = """
import sys
from nltk.translate import AlignedSent, IBMModel1
source, target = (open(path, encoding="utf-8") for path in sys.argv[1:3])
IBMModel1([AlignedSent(f.split(), e.split()) for f, e in zip(source, target)], int(sys.argv[3]))
"""


def is_installed(peer: str) -> bool:
    return all(map(shutil.which, PROGRAMS[peer])) if peer in PROGRAMS else bool(find_spec(peer))


def missing() -> list[str]:
    return [peer for peer in (*PACKAGES, *PROGRAMS) if not is_installed(peer)]


def eflomal(source: Path, target: Path, folder: Path) -> Command | None:
    """Both directions, into eflomal.forward and eflomal.reverse."""
    program = shutil.which("eflomal-align", path=sysconfig.get_path("scripts"))
    links = ["-f", folder / "eflomal.forward", "-r", folder / "eflomal.reverse"]
    return [program, "--overwrite", "-s", source, "-t", target, *links] if program else None


def fast_align(source: Path, target: Path, folder: Path) -> Command | None:
    """Both directions, into fast_align.forward and fast_align.reverse."""
    if not is_installed("fast_align"):
        return None
    with source.open("rb") as f, target.open("rb") as e, (folder / "pairs").open("wb") as pairs:
        pairs.writelines(a.rstrip() + b" ||| " + b for a, b in zip(f, e, strict=True))
    run = shlex.join(["fast_align", "-i", str(folder / "pairs"), "-d", "-o", "-v"])
    stem = shlex.quote(str(folder / "fast_align"))
    return ["sh", "-c", f"{run} > {stem}.forward && {run} -r > {stem}.reverse"]


def mgiza(source: Path, target: Path, folder: Path) -> Command | None:
    """Five iterations each of Models 1, 2 and 3 for P(f|e). Its files are prepared untimed."""
    if not is_installed("MGIZA"):
        return None
    e, f, pairs, cooc = (folder / f"giza.{name}" for name in ("e.vcb", "f.vcb", "snt", "cooc"))
    files = ["-vcb1", e, "-vcb2", f, "-snt1", pairs, "-snt2", folder / "giza.reverse.snt"]
    measure(["plain2snt", target, source, *files])
    measure(["snt2cooc", cooc, e, f, pairs])
    inputs = ["-s", e, "-t", f, "-c", pairs, "-coocurrencefile", cooc, "-o", folder / "giza"]
    schedule = ["-m1", 5, "-m2", 5, "-mh", 0, "-m3", 5, "-m4", 0]
    as_in_moses = ["-p0", 0.999, "-nsmooth", 4, "-nodumps", 1, "-onlyaldumps", 1]
    return ["mgiza", *inputs, *schedule, *as_in_moses, "-ncpus", THREADS]


def nltk_model1(source: Path, target: Path, iterations: int) -> Command | None:
    command = [sys.executable, "-c", _NLTK_MODEL1, source, target, iterations]
    return command if is_installed("nltk") else None


def lmplz(text: Path, order: int, folder: Path) -> Command | None:
    files = ["-T", folder, "--text", text, "--arpa", folder / "lmplz.arpa"]
    return ["lmplz", "-o", order, "-S", "1G", *files] if is_installed("lmplz") else None


def moses2(folder: Path) -> Command | None:
    """Decodes by cube pruning with the model exported to `folder`, which is binarised untimed."""
    if not is_installed("Moses2"):
        return None
    with (
        (folder / "phrase-table").open("rb") as phrases,
        (folder / "reordering-table").open("rb") as orders,
        (folder / "both").open("wb") as both,
    ):
        for pair, order in zip(phrases, orders, strict=True):
            scores = order.rpartition(b"||| ")[2].strip()
            both.write(pair.strip() + b" ||| ||| {{LexRO " + scores + b"}}\n")

    text = (folder / "moses.ini").read_text(encoding="utf-8")
    sizes = ["--num-scores", re.findall(r"num-features=(\d+)", text)[0], "--num-lex-scores", 6]
    tables = ["--input-pt", folder / "both", "--output-dir", folder / "probing"]
    measure(["CreateProbingPT", *tables, *sizes, "--log-prob"])
    measure(["build_binary", folder / "lm.arpa", folder / "lm.bin"])
    text = text.replace("PhraseDictionaryMemory", "ProbingPT").replace("/phrase-table", "/probing")
    text = re.sub(r"path=\S*reordering-table", "property-index=0", text)
    (folder / "moses.ini").write_text(text.replace("/lm.arpa", "/lm.bin"), encoding="utf-8")
    search = ["-search-algorithm", 1, "-cube-pruning-pop-limit", POP_LIMIT]
    return ["moses2", "-f", folder / "moses.ini", "-threads", THREADS, *search]
