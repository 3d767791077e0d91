import itertools
import json
import math

import pytest
import sacrebleu

import noisychannel as nc


def test_scores_and_signatures_are_sacrebleus(model, samples):
    pairs = [*samples("dev")[:40], ("", ""), ("Zorglub", "")]
    french, english = zip(*pairs, strict=True)
    translations = list(model.translate_many(french, search="greedy"))
    output = [translation.text for translation in translations]
    found = model.evaluate(pairs, search="greedy")
    bleu, chrf = sacrebleu.BLEU(), sacrebleu.CHRF()
    assert found.bleu == bleu.corpus_score(output, [english]).score
    assert found.chrf == chrf.corpus_score(output, [english]).score
    assert found.bleu_signature == str(bleu.get_signature())
    assert found.chrf_signature == str(chrf.get_signature())
    assert found.unknown_words == sum(len(result.unknown_words) for result in translations) > 0
    assert found.matches + found.search_errors + found.model_errors + found.unreachable == 42


def test_pretokenized_text_is_not_tokenized_again():
    pairs = [("a b c d", "w, x y z"), ("a", "w,"), ("b", "x"), ("c", "y")]
    found = nc.train(pairs, pretokenized=True).evaluate(pairs)
    assert "tok:none" in found.bleu_signature
    assert found.bleu == pytest.approx(100)


def test_each_kind_of_line(model):
    french = "La maison est petite."
    found = model.evaluate([(french, "the house is small ."), (french, "Dog dog."), (french, "")])
    assert (found.matches, found.model_errors, found.unreachable) == (1, 1, 1)


def test_a_narrow_search_is_blamed_for_what_a_wide_one_finds(model, samples):
    french = [source for source, _ in samples("dev")]
    wide, narrow = (list(model.translate_many(french, beam=beam)) for beam in (50, 1))
    missed = {n for n, (a, b) in enumerate(zip(wide, narrow, strict=True), 1) if a.text != b.text}
    found = model.evaluate(zip(french, map(str, wide), strict=True), beam=1)
    assert set(found.search_error_lines) <= missed
    assert found.search_errors >= 0.8 * len(missed) > 0


def test_swapped_sides_get_a_warning(model, samples, caplog):
    model.evaluate([(english, french) for french, english in samples("dev")[:20]])
    assert "source comes first" in caplog.text


@pytest.mark.parametrize("pairs", [[], [(" ", "")], ["La maison"]])
def test_what_is_not_a_test_set_is_refused(model, pairs):
    with pytest.raises(nc.InputError):
        model.evaluate(pairs)


@pytest.mark.parametrize("weights", [{}, {"words": 0.4, "distortion": 0.5, "inverse": 0.6}])
@pytest.mark.parametrize(
    "french", ["Je ne sais pas.", "Ou est l'ecole de Zorglub ?", "Il pleut. Je suis fatigué.", ""]
)
def test_a_translation_scores_as_the_search_scored_it(model, french, weights):
    model = model._with_weights(model.weights | weights)
    translation = model.translate(french)
    found = model.score(french, translation.text)
    assert found.score == pytest.approx(translation.score, abs=1e-4)
    assert found.log_p_e == pytest.approx(translation.log_p_e)
    assert found.alignment == translation.alignment
    assert found.log_p_f_given_e <= found.log_p_neighbourhood <= 0


def test_the_channel_judges_the_words_and_the_language_model_their_order(model):
    right, scrambled, unrelated = (
        model.score("La maison est petite.", english)
        for english in ("The house is small.", "House the small is.", "The dog is black.")
    )
    assert right.log_p_e > scrambled.log_p_e
    assert right.log_p_f_given_e > scrambled.log_p_f_given_e > unrelated.log_p_f_given_e


def test_score_many_is_lazy_ordered_and_independent_of_its_batches(model, samples):
    pairs = [*samples("dev")[:20], ("", "Yes."), ("Oui. Non.", "Yes, no."), ("oui " * 30, "yes")]
    endless = model.score_many(itertools.cycle(pairs), threads=3)
    assert list(itertools.islice(endless, 690)) == [model.score(*pair) for pair in pairs] * 30


def test_commands_answer_every_line(cli, model, tmp_path):
    french, english = tmp_path / "fr", tmp_path / "en"
    french.write_text(f"Il pleut.\n\nOui.\n{'mot ' * 1001}\nNon.\n")
    english.write_text("It is raining.\n\n\nword\nNo.\n")
    result = cli("score", french, english)
    rows = [[float(cell) for cell in line.split("\t")] for line in result.stdout.splitlines()]
    first = model.score("Il pleut.", "It is raining.")
    logs = [first.score, first.log_p_e, first.log_p_f_given_e, first.log_p_neighbourhood]
    assert rows[0] == pytest.approx([*logs, 3, 4], abs=1e-4)
    assert [row[0] for row in rows[1:4]] == [0, -math.inf, -math.inf]
    assert len(rows) == 5
    assert "Line 4 is past the limit" in result.stderr

    lines = cli("score", "-", "--format", "json", stdin="Oui. ||| Yes.\nOui. |||\n").stdout
    assert [json.loads(line)["score"] is None for line in lines.splitlines()] == [False, True]

    pair = "La maison est petite. ||| The house is small.\n"
    assert "100.00" in cli("evaluate", "-", stdin=pair).stdout
    assert json.loads(cli("evaluate", "-", "--format", "json", stdin=pair).stdout)["matches"] == 1
