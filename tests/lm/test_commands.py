import json

import pytest

import noisychannel as nc
from lm.smoothing import SMOOTHERS
from tests.twins.backoff import read_entries


def test_lm_tokenizes_and_writes_arpa(cli):
    entries = read_entries(cli("lm", "-", "--order", 2, stdin="The cat sat.\nA <unk>!\n").stdout)
    assert {("<s>", "the"), ("sat", "."), ("a", "<unk>")} <= entries.keys()


def test_lm_does_not_overwrite_its_text(cli, tmp_path):
    (text := tmp_path / "text").write_text("a b\n")
    assert "overwrite" in cli("lm", text, "-o", text, status=2).stderr
    assert text.read_text() == "a b\n"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lm")
    (folder / "train").write_text("The cat sat.\nThe cat ran.\nA dog sat.\n")
    (folder / "test").write_text("The dog sat.\n=[bold]\x1b\n")
    for name in ("unsmoothed", "katz"):
        nc.train_lm(folder / "train", smoothing=name).save(folder / f"{name}.arpa")
    return folder


def test_lm_takes_a_smoother_and_its_weights(cli):
    options = ["--order", 1, "--smoothing", "interpolated", "--weights", "0.5,0.5"]
    entries = read_entries(cli("lm", "-", *options, stdin="a a a\n").stdout)
    assert 10 ** entries[("a",)][0] == pytest.approx(0.5 * 3 / 4 + 0.5 / 3, abs=1e-5)


def test_json_keeps_the_order_of_arguments_and_stays_valid_at_a_zero(cli, files):
    paths = [str(files / "unsmoothed.arpa"), str(files / "katz.arpa")]
    output = cli("perplexity", files / "test", *paths, "--format", "json", "--show", "words").stdout
    zero, katz = json.loads(output, parse_constant=pytest.fail)
    assert [zero["model"], katz["model"]] == paths
    assert (zero["perplexity"], zero["zero_ngram"]) == (None, "<s> the dog")
    bits = [word["surprisal"] for sentence in katz["sentences"] for word in sentence["words"]]
    assert katz["perplexity"] == pytest.approx(2 ** (sum(bits) / katz["tokens"]))


def test_all_smoothers_are_ranked(cli, files):
    output = cli(
        "perplexity", files / "test", "--train", files / "train", "--show", "sentences"
    ).stdout
    details, table = output.split("\n\n")
    assert details.splitlines()[2].endswith("\t'=[bold]\\x1b")
    *rows, zero = [line.split() for line in table.splitlines()[2:]]
    assert sorted(row[0] for row in rows) == sorted(SMOOTHERS)
    assert rows == sorted(rows, key=lambda row: float(row[1].replace(",", "")))
    assert '"<s> the dog" on line 1' in " ".join(zero)


def test_with_no_arguments_the_samples_are_used(cli):
    results = json.loads(cli("perplexity", "--format", "json").stdout)
    assert [result["model"] for result in results] == list(SMOOTHERS)


def test_next_and_sample(cli, files):
    lm = ["--lm", files / "unsmoothed.arpa"]
    followers = json.loads(cli("next", "The", "cat", *lm, "--format", "json").stdout)
    assert {w["word"]: round(w["probability"], 4) for w in followers} == {"sat": 0.5, "ran": 0.5}
    assert cli("sample", "A", *lm, "--count", 2).stdout == "a dog sat.\n" * 2


def test_a_model_folder_remembers_how_it_tokenizes(tmp_path):
    target = ["The cat.", "The dog."]
    nc.train(zip(["Le chat.", "Le chien."], target, strict=True), pretokenized=True).save(tmp_path)
    expected = nc.train_lm(target, pretokenized=True).score_words("The cat.")
    assert nc.load_lm(tmp_path).score_words("The cat.") == expected


@pytest.mark.parametrize("smoothing", SMOOTHERS[1:])
def test_any_smoothed_model_in_any_case_drives_translation(tmp_path, smoothing):
    pairs = [("chat", "cat"), ("noir", "black"), ("chat noir", "cat black")] * 3
    lm = nc.train_lm(["BLACK CAT"] * 30, smoothing=smoothing, pretokenized=True)
    lm.save(tmp_path / "lm.arpa")
    translation = nc.train(pairs, schedule="1x3", lm=tmp_path / "lm.arpa").translate("chat noir")
    assert translation.text.lower() == "black cat"
    assert translation.log_p_e == pytest.approx(lm.score("BLACK CAT"), abs=1e-4)
