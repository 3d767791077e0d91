import json
import re

import pytest

import noisychannel as nc
from noisychannel.default_model import samples_folder


def samples(part, count=None):
    sides = ((samples_folder() / f"{part}.{side}").read_text("utf-8") for side in ("fr", "en"))
    return list(zip(*map(str.splitlines, sides), strict=True))[:count]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("phrases")
    corpus = (samples_folder() / f"train.{side}" for side in ("fr", "en"))
    cli("train", *corpus, "--channel", "phrase", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def model(folder):
    return nc.load(folder)


def test_it_translates_the_samples_well(model):
    assert model.translate("La maison est petite.").text == "The house is small."
    assert model.evaluate(samples("dev")).bleu > 55


def test_n_best_lists_are_distinct_and_their_scores_add_up(model):
    best = model.translate("Je ne veux pas de voiture rouge.", n_best=10)
    ranked = [best, *best.alternatives]
    assert len({tuple(one.target_tokens) for one in ranked}) == 10
    assert [one.score for one in ranked] == sorted((one.score for one in ranked), reverse=True)
    for one in ranked:
        total = sum(model.weights[name] * value for name, value in one.features.items())
        assert one.score == pytest.approx(total)
    assert (best.source_tokens.index("rouge"), best.target_tokens.index("red")) in best.alignment


def test_score_finds_the_derivation_of_a_translation(model):
    best = model.translate("Le chat noir dort.")
    scored = model.score("Le chat noir dort.", best.text)
    assert (scored.score, scored.log_p_neighbourhood) == (pytest.approx(best.score), None)


def test_an_explanation_adds_up(model):
    [explanation] = model.explain("Le chat noir dort.")
    assert sum(step.score for step in explanation.steps) == pytest.approx(
        explanation.translation.score
    )
    assert "monotone_before" in str(explanation)


def test_tuned_weights_are_stored(model, tmp_path):
    tuned = model.tune(samples("dev", 40))
    tuned.save(tmp_path)
    assert nc.load(tmp_path).weights == tuned.weights != model.weights


def test_inspect_shows_the_table(folder, cli):
    summary = json.loads(cli("inspect", "-m", folder, "--format", "json").stdout)
    assert summary["channel"] == "phrase"
    assert summary["phrase_pairs"] > summary["source_phrases"] > summary["source_words"]
    shown = cli("inspect", "-m", folder, "la maison", "the house", "zzz").stdout
    assert re.search(r"la maison \(fr\)\n.*\n.*\nthe house +0\.", shown)
    assert re.search(r"the house \(en\)\n.*\n.*\nla maison +0\.", shown)
    assert "does not know" in shown


def test_options_without_a_meaning_say_so(model):
    with pytest.raises(nc.InputError, match="no meaning for the phrase channel"):
        model.translate("Bonjour", search="greedy")
    for options in {"null": False}, {"pegging": True}, {"prune": 0.01}, {"held_out": [("a", "b")]}:
        with pytest.raises(nc.InputError, match="no meaning for the phrase channel"):
            nc.train([("a", "b")], channel="phrase", **options)
    with pytest.raises(nc.InputError, match="no channel"):
        nc.train([("a", "b")], channel="phrases")


def test_one_pair_is_enough():
    assert nc.train([("oui", "yes")], channel="phrase").translate("oui").text == "Yes"


def test_given_links_replace_the_aligner(tmp_path):
    (tmp_path / "links").write_text("0-1 1-0\n")
    model = nc.train([("a b", "x y")], channel="phrase", links=tmp_path / "links")
    assert model.translate("a").text == "Y"
