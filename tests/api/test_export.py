import csv
import math
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import noisychannel as nc
from noisychannel.export.moses import escape
from tests.twins.ibm import TablesModel

AWKWARD = ["|||", "[x]", "a|b", "<s>", "</s>", "<unk>", "&#124;", "=1+1", '"', "NULL", "a\fb"]
PAIRS = [
    *[("la maison", "the house"), ("la fleur", "the flower"), ("maison bleue", "blue house")] * 3,
    *[(f"la {word}", f"the {word}") for word in AWKWARD],
]


@pytest.fixture(scope="module")
def models():
    return {name: nc.train(PAIRS, channel=name, pretokenized=True) for name in ("model3", "phrase")}


def rows(path, separator=None):
    return [line.split(separator) for line in path.read_bytes().decode().split("\n")[:-1]]


@pytest.mark.parametrize("channel", ["model3", "phrase"])
def test_the_dictionary_is_safe_in_a_spreadsheet(models, channel, tmp_path):
    models[channel].export(tmp_path / "d.tsv", format="dictionary")
    with (tmp_path / "d.tsv").open(encoding="utf-8", newline="") as file:
        header, *table = csv.reader(file, csv.excel_tab)
    assert header == ["source", "target", "p(target|source)", "p(source|target)"]
    best = {source: (target, float(p)) for source, target, p, _ in reversed(table)}
    assert best["maison"][0] == "house"
    assert 0.5 < best["maison"][1] <= 1
    assert (best['"'][0], best["'=1+1"][0]) == ('"', "'=1+1")


@pytest.mark.parametrize("channel", ["model3", "phrase"])
@pytest.mark.parametrize(
    ("name", "pair"), [("lex.f2e", "house maison"), ("lex.e2f", "maison house")]
)
def test_lex_files_sum_to_one_for_their_second_word(models, channel, name, pair, tmp_path):
    models[channel].export(tmp_path, format="lex")
    table = {(word, given): float(p) for word, given, p in rows(tmp_path / name)}
    word, given = pair.split()
    assert table[word, given] > 0.4
    assert sum(p for (_, g), p in table.items() if g == given) == pytest.approx(1, abs=0.02)
    assert len(table) == len(rows(tmp_path / name))


def test_giza_tables_hold_the_models_probabilities(models, tmp_path):
    model = models["model3"]
    model.export(tmp_path, format="giza")
    source, target = (
        {word: number for number, word, _ in rows(tmp_path / f"{side}.vcb")}
        for side in ("source", "target")
    )
    assert source["UNK"] == target["UNK"] == "1"
    house = model.look_up("house")["target"]
    t = {(e, f): float(p) for e, f, p in rows(tmp_path / "t3.final")}
    assert t[target["house"], source["maison"]] == pytest.approx(
        house["translations"][0]["t"], 1e-4
    )
    n = {e: list(map(float, row)) for e, *row in rows(tmp_path / "n3.final")}
    assert n[target["house"]] == pytest.approx(house["fertility"], 1e-4)
    tables = TablesModel(model._components.channel.tables)
    assert len(rows(tmp_path / "d3.final")) == 4
    for *positions, p in rows(tmp_path / "d3.final"):
        j, i, l, m = map(int, positions)
        assert float(p) == pytest.approx(tables.d(j - 1, i - 1, l, m), 1e-4)
    assert float((tmp_path / "p0_3.final").read_text()) == pytest.approx(1 - model.summary()["p1"])


def test_the_exported_language_model_scores_as_the_models_does(models, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    for format, path in ("arpa", tmp_path / "lm.arpa"), ("moses", tmp_path):
        models["phrase"].export(path, format=format)
        result = models["phrase"].translate("la [x] maison bleue")
        text = " ".join(map(escape, result.target_tokens)) if format == "moses" else result.text
        log10 = kenlm.Model(str(tmp_path / "lm.arpa")).score(text)
        assert log10 * math.log(10) == pytest.approx(result.log_p_e, abs=1e-3)


def test_no_word_breaks_moses_tables(models, tmp_path):
    models["phrase"].export(tmp_path, format="moses")
    phrases, orders = (rows(tmp_path / f"{n}-table", " ||| ") for n in ("phrase", "reordering"))
    assert len(phrases) == models["phrase"].summary()["phrase_pairs"]
    assert ({len(row) for row in phrases}, {len(row) for row in orders}) == ({5}, {3})
    assert [row[:2] for row in phrases] == [row[:2] for row in orders]
    assert not re.search(r"[|<>\[\]\f]", "".join(row[0] + row[1] for row in phrases))
    assert len({row[0] for row in phrases} & set(map(escape, AWKWARD))) == len(AWKWARD)
    lines = (tmp_path / "phrase-table").read_bytes().split(b"\n")[:-1]
    assert lines == sorted(lines)


def test_moses_weights_and_tables_give_our_score(models, tmp_path):
    model = models["phrase"]
    model.export(tmp_path, format="moses")
    section = (tmp_path / "moses.ini").read_text().partition("[weight]")[2]
    w = {k: np.array(v.split(), float) for k, v in re.findall(r"(\w+)0= (.*)", section)}
    pair, order = (
        next(
            np.log(np.array(row[2].split(), float))
            for row in table
            if row[:2] == ["fleur", "flower"]
        )
        for table in (rows(tmp_path / f"{n}-table", " ||| ") for n in ("phrase", "reordering"))
    )
    result = model.translate("fleur")
    score = w["TranslationModel"] @ pair + w["LexicalReordering"][0] * order[0]
    score += w["LM"] * result.log_p_e - w["WordPenalty"] + w["PhrasePenalty"]
    assert score == pytest.approx(result.score, abs=1e-3)


def test_what_cannot_be_exported_is_refused_and_leaves_nothing(models, tmp_path):
    models["phrase"].save(tmp_path / "model")
    before = sorted(tmp_path.rglob("*"))
    for channel, format, path, message in [
        ("phrase", "giza", "out", "--channel model3"),
        ("model3", "moses", "out", "--channel phrase"),
        ("model3", "xml", "out", "no format"),
        ("phrase", "moses", "model", "model's folder"),
        ("phrase", "arpa", "model/manifest.json", "model's folder"),
        ("phrase", "lex", "model/manifest.json", "a folder"),
    ]:
        with pytest.raises(nc.InputError, match=message):
            models[channel].export(tmp_path / path, format=format)
    assert sorted(tmp_path.rglob("*")) == before


def test_the_command_writes_to_standard_output(models, cli, tmp_path):
    models["model3"].save(tmp_path)
    assert "maison\thouse\t" in cli("export", "-m", tmp_path, "--format", "dictionary").stdout
    assert "a folder" in cli("export", "-m", tmp_path, "--format", "giza", status=2).stderr


@pytest.mark.parametrize("channel", ["model3", "phrase"])
def test_damaged_tables_are_exported_or_refused_and_can_be_inspected(models, channel, tmp_path):
    components, rng = models[channel]._components, np.random.default_rng(0)
    part = components.channel.to_part()
    for name, array in part.arrays.items():
        if array.dtype.kind != "i":
            continue
        spoilt = np.where(rng.random(array.shape) < 0.3, rng.choice([-7, 10**6]), array)
        arrays = part.arrays | {name: spoilt.astype(array.dtype)}
        damaged = type(components.channel).from_part(replace(part, arrays=arrays))
        model = nc.Model(replace(components, channel=damaged))
        assert model.look_up("la")["word"] == "la"
        assert model.look_up("the")["word"] == "the"
        for format in "dictionary", "lex", "giza" if channel == "model3" else "moses":
            with suppress(nc.ModelError):
                model.export(tmp_path / format, format=format)
