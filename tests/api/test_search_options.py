import json
import subprocess
import sys

import pytest

import noisychannel as nc


def test_n_best_is_distinct_ordered_and_starts_with_the_translation(model):
    for text in "La maison est petite.", "Il pleut. Je suis fatigué.":
        best = model.translate(text, n_best=8)
        ranked = [best, *best.alternatives]
        assert best.text == model.translate(text).text
        assert len({each.text for each in ranked}) == 8
        assert [each.score for each in ranked] == sorted(
            (each.score for each in ranked), reverse=True
        )


def test_an_explanation_adds_up_to_the_score(model):
    [explanation] = model.explain("Je ne pense pas à toi.")
    translation = explanation.translation
    assert translation == model.translate("Je ne pense pas à toi.")
    assert sum(step.score for step in explanation.steps) == pytest.approx(translation.score)
    assert sorted(j for step in explanation.steps for j in step.sources) == list(range(7))
    assert explanation.runner_up.score < translation.score
    assert "Runner-up" in str(explanation)


def test_an_explanation_shows_where_the_language_model_overruled(model):
    [explanation] = model.explain("Quel est votre numéro de téléphone ?")
    order = explanation.overrulings[0]
    assert "phone number" in explanation.translation.text
    assert (order.kind, "number phone" in order.rival) == ("order", True)
    [explanation] = model.explain("Je pense à toi.")
    word = next(case for case in explanation.overrulings if case.sources == [2])
    assert word.lm_loss > word.channel_gain > 0


def test_exact_search_refuses_a_long_sentence_and_names_the_beam(model):
    with pytest.raises(nc.InputError, match="--beam"):
        model.translate("très " * 30, search="exact")


@pytest.mark.parametrize("search", ["beam", "greedy", "exact"])
def test_a_glossary_is_obeyed_to_the_letter(model, search):
    glossary = {"voiture": "cart", "voiture rouge": "Ferrari F40 LM", "CHAT": "iCat"}
    text = model.translate("Le chat aime la voiture rouge.", glossary=glossary, search=search).text
    assert "iCat" in text
    assert "Ferrari F40 LM" in text


@pytest.mark.parametrize("bad", ["chien", "chien\t", "chat\tkitten"])
def test_a_malformed_glossary_line_is_reported_with_its_number(model, tmp_path, bad):
    (tmp_path / "terms").write_text(f"chat\tcat\n\nlit\tbed\n{bad}\n")
    with pytest.raises(nc.InputError, match="line 4"):
        model.translate("Le chat.", glossary=tmp_path / "terms")


def test_another_language_model_drives_the_search(model):
    lm = nc.train_lm(["the house is little ."] * 50)
    assert model.with_lm(lm).translate("La maison est petite.").text == "The house is little."


def test_formats_of_n_best_lists_and_explanations(cli):
    lines = "Il pleut.\n\n"
    moses = cli("translate", "--n-best", 2, "--format", "moses", stdin=lines).stdout.splitlines()
    assert [line.split(" ||| ")[0] for line in moses] == ["0", "0", "1"]
    assert moses[0].split(" ||| ")[2].startswith("lm= -")
    text = cli("translate", "--n-best", 3, stdin=lines).stdout.splitlines()
    assert [line.count("\t") for line in text] == [2, 0]
    explained = cli("translate", "--explain", "--format", "json", stdin=lines).stdout.splitlines()
    assert [len(json.loads(line)["explanations"]) for line in explained] == [1, 0]


def test_each_line_is_answered_as_it_arrives(model):
    command = [sys.executable, "-m", "noisychannel", "translate", "--quiet"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as child:
        for _ in range(2):
            child.stdin.write(b"La maison est petite.\n")
            assert child.stdout.readline() == b"The house is small.\n"


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16", "cp1251"])
def test_files_beside_the_text_need_not_share_its_encoding(cli, tmp_path, saved_as):
    text, terms, arpa = (tmp_path / name for name in ("text", "terms", "lm.arpa"))
    text.write_text("кошка\n", "cp1251")
    terms.write_text("кошка\tкот\n", saved_as)
    found = cli("translate", "-i", text, "--glossary", terms, "--encoding", "cp1251").stdout
    assert "кот" in found.lower()

    nc.train_lm(text, encoding="cp1251").save(arpa)
    arpa.write_text(arpa.read_text("utf-8"), saved_as)
    assert nc.load_lm(arpa, encoding="cp1251").perplexity(text, encoding="cp1251").oov == 0
