import json

import pytest

import noisychannel as nc
from tests.twins.corpora import random_pairs

LINES = [f"{' '.join(f)} ||| {' '.join(e)}" for f, e in random_pairs(200, 8)]
LONG = " ".join(["f1 f2 f3"] * 40) + " ||| " + " ".join(["e1 e2 e3"] * 40)
CORPUS = "\n".join(["", "f9 f7|||e7 e9", "f1 |||", LONG, *LINES, " ||| e1", ""])


@pytest.fixture(scope="module")
def trained(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("align") / "aligner"
    return folder, cli("align", "-", "--pretokenized", "--save", folder, stdin=CORPUS)


def test_line_n_answers_line_n(trained):
    lines = trained[1].stdout.split("\n")
    assert len(lines) == len(CORPUS.split("\n"))
    assert lines[:3] + lines[-2:] == ["", "0-1 1-0", "", "", ""]
    assert "119-119" in lines[3]
    assert trained[1].stderr.count("Warning") == 1


def test_a_saved_model_gives_its_own_corpus_the_same_links(cli, trained):
    assert cli("align", "-", "-m", trained[0], stdin=CORPUS).stdout == trained[1].stdout


def test_posteriors_scores_and_json_say_the_same(cli, trained):
    command, text = ["align", "-", "-m", trained[0]], "f1 new ||| e1 new\n\n"
    found, empty = map(
        json.loads, cli(*command, "--format", "json", stdin=text).stdout.splitlines()
    )
    assert (found["links"], found["source_tokens"]) == ([[0, 0], [1, 1]], ["f1", "new"])
    assert (empty["links"], empty["log_p_f_given_e"]) == ([], None)
    figures = *found["posteriors"], found["log_p_f_given_e"], found["log_p_e_given_f"]
    expected = "0-0:{:.3f} 1-1:{:.3f} ||| {:.4f} {:.4f}\n\n".format(*figures)
    assert cli(*command, "--posteriors", "--scores", stdin=text).stdout == expected


def test_a3_in_the_reverse_direction(cli, trained):
    options = ["-m", trained[0], "--format", "a3", "--direction", "reverse"]
    head, *body = cli("align", "-", *options, stdin="f7 de f9 ||| e7 e9\n").stdout.splitlines()
    assert head.startswith("# Sentence pair (1) source length 3 target length 2 alignment score : ")
    assert body == ["e7 e9 ", "NULL ({ }) f7 ({ 1 }) de ({ }) f9 ({ 2 }) "]


def test_a_translation_model_aligns_raw_text_forward(cli, tmp_path):
    pairs = [("La maison.", "The house."), ("La fleur.", "The flower."), ("Une fleur", "A flower")]
    nc.train(pairs * 9).save(tmp_path / "model")
    command, text = ["align", "-", "-m", tmp_path / "model"], "La FLEUR. ||| The flower.\n"
    assert cli(*command, stdin=text).stdout == "0-0 1-1 2-2\n"
    error = cli(*command, "--symmetrize", "union", stdin=text, status=2).stderr
    assert "forward direction only" in error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--schedule", "4x2"], "schedule"),
        (["-m", "somewhere", "--save", "elsewhere"], "for training"),
        (["--save", "tests"], "is not a model"),
        (["--format", "a3", "--direction", "both"], "one direction"),
    ],
)
def test_mistakes_are_refused_before_training(cli, options, message):
    error = cli("align", "-", *options, stdin=CORPUS, status=2).stderr
    assert message in error
    assert "Iteration" not in error


@pytest.mark.parametrize(("language", "most"), [("es", 0.18), ("hu", 0.33)])
def test_accuracy_on_gold_links(cli, data, language, most):
    stem = data / "xl-wa" / f"{language}-en"
    links = cli("align", f"{stem}.{language}", f"{stem}.en", "--pretokenized").stdout
    figures = cli("aer", f"{stem}.gold", "-", "--format", "json", stdin=links).stdout
    assert json.loads(figures)["aer"] <= most
