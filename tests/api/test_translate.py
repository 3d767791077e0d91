import itertools
import json

import pytest
import sacrebleu

import noisychannel as nc

PAIRS = [("La maison", "The house"), ("La fleur", "The flower"), ("Une maison", "A house")]


@pytest.mark.parametrize(
    ("french", "english"),
    [
        ("La maison est petite.", "The house is small."),
        ("Je ne sais pas.", "I do not know."),
        ("Où est Zorglub ?", "Where is Zorglub?"),
        ("LA MAISON EST PETITE.", "The house is small."),
        ("Je ne sais pas. Où est la gare ?", "I do not know. Where is the station?"),
        ("", ""),
        (" \t", ""),
    ],
)
def test_raw_french_gives_ordinary_english(model, french, english):
    assert model.translate(french).text == english


def test_a_word_without_its_accents_is_known(model):
    assert model.translate("Ou est l'ecole ?").unknown_words == []
    assert "school" in model.translate("Je vais à l'Ecole.").text


def test_the_default_model_translates_unseen_sentences(model, samples):
    french, english = zip(*samples("dev"), strict=True)
    output = [translation.text for translation in model.translate_many(french)]
    assert sacrebleu.corpus_bleu(output, [english]).score > 40


def test_a_paragraph_is_the_sum_of_its_sentences(model):
    first, second = model.translate("Il pleut."), model.translate("Je suis fatigué.")
    both = model.translate("Il pleut. Je suis fatigué.")
    assert both.score == pytest.approx(first.score + second.score)
    assert both.score == pytest.approx(both.log_p_e + both.log_p_f_given_e)
    linked = [(both.source_tokens[j], both.target_tokens[i]) for j, i in both.alignment]
    assert ("fatigué", "tired") in linked


def test_translate_many_is_lazy_ordered_and_the_same_on_any_threads(model, samples):
    french = [pair[0] for pair in samples("dev")[:70]]
    endless = model.translate_many(itertools.cycle(french), threads=3)
    assert list(itertools.islice(endless, 70)) == [model.translate(line) for line in french]


def test_a_saved_model_translates_as_it_did(tmp_path):
    model = nc.train(PAIRS)
    model.save(tmp_path / "model")
    assert nc.load(tmp_path / "model").translate("Une fleur") == model.translate("Une fleur")
    assert model.translate("Une fleur").text == "A flower"


def test_the_same_pairs_give_the_same_bytes(tmp_path, samples):
    for threads in 1, 3:
        nc.train(samples("dev"), threads=threads).save(tmp_path / str(threads))
    assert (tmp_path / "1/manifest.json").read_bytes() == (
        tmp_path / "3/manifest.json"
    ).read_bytes()


def test_a_pretokenized_model_changes_nothing():
    model = nc.train(PAIRS, pretokenized=True)
    assert model.translate("La maison l'Été").target_tokens == ["The", "house", "l'Été"]


@pytest.mark.parametrize("pairs", [[], [("", "")], ["ab"], [(["la"], ["the"])]])
def test_what_is_not_a_corpus_is_refused(pairs):
    with pytest.raises(nc.InputError):
        nc.train(pairs)


def test_commands_train_translate_and_inspect(cli, tmp_path):
    corpus, folder = tmp_path / "pairs.txt", tmp_path / "model"
    corpus.write_text("".join(f"{french} ||| {english}\n" for french, english in PAIRS))
    assert "perplexity" in cli("train", corpus, "-o", folder).stderr
    assert (
        cli("translate", "-m", folder, stdin="Une fleur\n\nLa maison").stdout
        == "A flower\n\nThe house\n"
    )
    result = json.loads(cli("translate", "-m", folder, "--format", "json", "La fleur").stdout)
    assert result["translation"] == "The flower"
    assert result["alignment"] == [[0, 0], [1, 1]]
    assert "house" in cli("inspect", "-m", folder, "--verify", "Maison").stdout
    assert json.loads(cli("inspect", "-m", folder, "--format", "json").stdout)["pairs"] == 3


def test_mistakes_get_one_message(cli, tmp_path):
    one, two, empty, folder = (tmp_path / name for name in ("one", "two", "empty", "model"))
    one.write_text("a\n")
    two.write_text("a\nb\n")
    empty.touch()
    for arguments, cause in [
        (["train", tmp_path / "absent", one, "-o", folder], "absent"),
        (["train", one, two, "-o", folder], "1 lines"),
        (["train", empty, empty, "-o", folder], "empty"),
        (["train", one, one, "-o", tmp_path], "not a model"),
        (["translate", "-m", tmp_path, "Bonjour"], "not a model"),
        (["translate", "-i", tmp_path / "absent"], "absent"),
    ]:
        [message] = cli(*arguments, status=2).stderr.splitlines()
        assert cause in message
    assert not folder.exists()


def test_many_lines_come_out_as_on_one_thread(cli, model, samples):
    text = "".join(f"{source}\n" for source, _ in samples("dev"))
    one, three = (cli("translate", "--format", "json", "--threads", n, stdin=text) for n in (1, 3))
    assert one.stdout == three.stdout
    assert one.stdout.count("\n") == 300
    refusal = cli("translate", "--threads", 3, stdin=text + "et " * 2000 + "\n", status=2)
    assert "Line 301 is past the limit" in refusal.stderr
