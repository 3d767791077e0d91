import json

import pytest

import noisychannel as nc


def test_words_come_back_in_order_as_they_were_typed():
    ordering = nc.order_bag(["small", "is", ".", "house", "The"], n_best=3)
    assert (ordering.text, ordering.search) == ("The house is small.", "exact")
    assert ordering.log_p == pytest.approx(nc.load().lm.score("The house is small."))
    assert ordering.log_p > ordering.alternatives[0].log_p >= ordering.alternatives[1].log_p


def test_long_bags_use_the_beam_and_longer_ones_are_refused():
    assert nc.order_bag("the cat is " * 5).search == "beam"
    with pytest.raises(nc.InputError, match="words in a bag"):
        nc.order_bag("a " * 201)


def test_misses_are_blamed_on_the_model_or_the_search():
    lm = nc.train_lm(["a b c"] * 5 + ["c a"])
    results = nc.evaluate_bags(["a b c", "", "b a c", "c"], lm)
    assert results == {1: nc.BagResults(1, 1, 0, 0), 3: nc.BagResults(2, 1, 0, 1)}


def test_exact_search_recovers_the_published_share(data):
    lm = nc.train_lm(data / "multi30k/train.tok.en", pretokenized=True)
    lines = (data / "multi30k/test.tok.en").read_text().splitlines()
    short = [line for line in lines if len(line.split()) <= 10]
    best = [nc.order_bag(line, lm, n_best=2) for line in short]
    losses = [found.log_p - lm.score(line) for found, line in zip(best, short, strict=True)]
    unbeaten = [found for found, loss in zip(best, losses, strict=True) if loss < 1e-6]
    untied = [found for found in unbeaten if found.log_p > found.alternatives[0].log_p + 1e-6]
    assert min(losses) > -1e-6
    assert len(untied) <= 155 <= len(unbeaten) < len(untied) + 10  # luck decides the ties


def test_the_command_answers_each_line(cli):
    result = cli("bag", "-i", "-", stdin="know I not do\n\nyou thank\n")
    assert result.stdout == "I do not know\n\nthank you\n"
    assert "exact" in result.stderr


def test_the_demo_shows_bag_answer_and_original(cli):
    cases = cli("bag", "--seed", 1, "--format", "json").stdout.splitlines()
    assert len(cases) == 5
    for case in map(json.loads, cases):
        assert sorted(case["bag"].replace(" ", "")) == sorted(
            case["original"].lower().replace(" ", "")
        )


def test_a_kenlm_binary_rescores_bags_and_translations(data, model):
    pytest.importorskip("kenlm")
    binary, arpa = (nc.load_lm(data / "lm" / name) for name in ("dev.probing.bin", "dev.arpa"))
    ordering = nc.order_bag("street a in man the", binary)
    assert ordering.search == "rescored"
    assert ordering.text == nc.order_bag("street a in man the", arpa).text
    translation = model.translate("Un homme marche dans la rue.", rescore=binary)
    assert translation.log_p_e == pytest.approx(arpa.score(translation.text), abs=1e-3)
