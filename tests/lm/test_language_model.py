import logging
import math
import pickle
import sys
from collections import Counter

import pytest

import noisychannel as nc
from noisychannel import lm_text
from noisychannel.language_model import scorer_for
from noisychannel_core.text.tokenizer import Tokenizer
from tests.twins.toy_lm import read_tokens

TEXT = ["The cat sat.", "The cat ran.", "The dog sat on the cat.", "A dog ran!"]
CASED = ["I saw Paris", "I saw John", "so I saw John", "so we saw a john", "We saw NATO"]


@pytest.fixture(scope="module")
def model():
    return nc.train_lm(TEXT)


@pytest.fixture
def cased(tmp_path):
    nc.train_lm(CASED, pretokenized=True, smoothing="witten-bell").save(tmp_path / "cased.arpa")
    return tmp_path / "cased.arpa"


def test_every_way_to_score_agrees(model):
    words = model.score_words("The BIRD sat.\n")
    assert [(w.word, w.known) for w in words] == [
        ("the", True), ("bird", False), ("sat", True), (".", True), ("</s>", True),
    ]  # fmt: skip
    log_p = sum(word.log_p for word in words)
    assert model.score("the bird\nsat .") == pytest.approx(log_p)
    assert list(model.score_many(["", "The bird sat."]))[1] == pytest.approx(log_p)
    result = model.perplexity(["The bird sat."])
    assert result.perplexity == pytest.approx(math.exp(-log_p / 5))
    assert result.perplexity_without_oov == pytest.approx(math.exp((words[1].log_p - log_p) / 4))
    assert result.bits_per_word == pytest.approx(sum(word.surprisal for word in words) / 5)
    assert (result.oov, result.tokens, result.zeros, result.zero_ngram) == (1, 5, 0, None)


def test_the_perplexity_of_the_workbook():
    """The probabilities are 1/4, 1/2 and 1/4."""
    model = nc.train_lm(["a b b"], order=1, smoothing="unsmoothed")
    assert model.perplexity(["a b"]).perplexity == pytest.approx(2 ** (5 / 3))


def test_a_zero_is_infinite_and_is_traced_to_its_ngram(monkeypatch):
    monkeypatch.setattr(lm_text, "_CHARACTERS_PER_BLOCK", 20)
    model = nc.train_lm(TEXT, smoothing="unsmoothed")
    result = model.perplexity([*TEXT, "The dog ran!", "Cat"])
    assert result.perplexity == result.bits_per_word == math.inf
    assert (result.zero_ngram, result.zero_line) == ("the dog ran", 5)
    assert model.perplexity(["Cat"]).zero_ngram == "<s> cat"
    assert model.perplexity(["A dog"]).zero_ngram == "a dog </s>"


def test_markers_in_text_are_words_and_unk_is_unknown():
    model = nc.train_lm(["<s> a </s> <unk>"], pretokenized=True, smoothing="unsmoothed")
    assert model.score("<s> a </s> anything") == 0
    assert model.perplexity(["<s> a </s> <unk>"]).oov == 1


def test_a_blank_line_is_an_empty_sentence_with_a_note(caplog):
    caplog.set_level(logging.INFO, "noisychannel")
    model = nc.train_lm(["a", "", " "], smoothing="unsmoothed")
    assert model.perplexity(["a", ""]).perplexity == pytest.approx((3 * 3 / 2) ** (1 / 3))
    assert "blank lines (2)" in caplog.text
    assert "blank lines (1)" in caplog.text


def test_different_vocabularies_are_compared_on_shared_words(model, caplog):
    nc.compare_lms(TEXT, nc.train_lms(TEXT))
    assert "not comparable" not in caplog.text
    smaller = nc.train_lm(TEXT[:2])
    ours, theirs = nc.compare_lms(["The dog sat."], [model, smaller])
    assert "different vocabularies" in caplog.text
    shared = [word.log_p for word in model.score_words("The dog sat.") if word.word != "dog"]
    assert ours.perplexity_shared == pytest.approx(math.exp(-sum(shared) / 4))
    assert theirs.perplexity_shared == theirs.perplexity_without_oov


def test_different_tokenizers_share_no_words(model, caplog):
    results = nc.compare_lms(TEXT, [model, nc.train_lm(TEXT, pretokenized=True)])
    assert results[0].perplexity_shared is None
    assert "tokenize differently" in caplog.text


def test_text_takes_the_case_of_the_model(cased):
    model, exact = nc.load_lm(cased), nc.load_lm(cased, pretokenized=True)
    assert model.score("i SAW paris") == exact.score("I saw Paris")
    assert model.score("We saw a john") == exact.score("We saw a john")
    scorer = scorer_for(exact, Tokenizer("en"))
    assert scorer.log_probs([["i", "saw", "john", "nato"]]) == exact.score("I saw John NATO")


def test_pretokenized_text_in_another_case_gets_a_warning(cased, caplog):
    model = nc.load_lm(cased, pretokenized=True)
    model.perplexity(["I saw Rome"])
    assert "differ in case" not in caplog.text
    model.perplexity(["i saw Rome"])
    assert '"i" is unknown, but "I" is not' in caplog.text


def test_next_words_are_the_whole_distribution_in_order(model):
    followers = model.next_words("The", top=None)
    assert sum(word.probability for word in followers) == pytest.approx(1)
    assert followers == sorted(followers, key=lambda word: -word.log_p)
    assert model.next_words("The", top=1) == [model.score_words("The cat")[1]]
    assert model.next_words("A dog sat on the cat.")[0].word == "</s>"


def test_samples_follow_the_model_and_the_seed():
    model = nc.train_lm(["a b"] * 3 + ["a c d"], smoothing="unsmoothed")
    drawn = Counter(model.sample(count=1000))
    assert drawn.keys() == {"a b", "a c d"}
    assert drawn["a b"] == pytest.approx(750, abs=50)
    assert model.sample(count=30) == model.sample(count=30) != model.sample(count=30, seed=1)
    assert model.sample("A c") == ["a c d"]
    assert model.sample(max_words=1) == ["a"]
    assert nc.train_lm(["<unk>"], smoothing="unsmoothed").sample() == [""]


def test_one_pass_gives_the_models_of_separate_ones():
    for model in nc.train_lms(TEXT * 5):
        assert model.score("A cat ran.") == nc.train_lm(TEXT * 5, smoothing=model.name).score(
            "A cat ran."
        )


def test_a_model_can_be_sent_to_another_process(model):
    assert pickle.loads(pickle.dumps(model)).score("A cat.") == model.score("A cat.")


def test_misuse_is_explained(model):
    for misuse, message in [
        (lambda: nc.train_lm([["a", "b"]]), "must be a string"),
        (lambda: nc.train_lm(["", " "]), "empty"),
        (lambda: model.perplexity([]), "empty"),
        (lambda: model.perplexity("No such file."), "does not exist"),
        (lambda: list(model.score_many("One sentence.")), "use score"),
        (lambda: nc.compare_lms(TEXT, []), "no models"),
    ]:
        with pytest.raises(nc.InputError, match=message):
            misuse()


@pytest.mark.parametrize("name", ["dev.probing.bin", "dev.trie.bin"])
def test_a_kenlm_binary_scores_as_its_arpa_file(data, name):
    pytest.importorskip("kenlm")
    models = [nc.load_lm(data / "lm" / file, pretokenized=True) for file in (name, "dev.arpa")]
    binary, arpa = nc.compare_lms(data / "multi30k/test.tok.en", models)
    assert (binary.perplexity, binary.perplexity_without_oov) == pytest.approx((65.8413, 41.7883))
    assert (binary.oov, binary.tokens, binary.ngrams) == (1_078, 13_968, arpa.ngrams)
    tokens = [*read_tokens(data / "multi30k/test.tok.en")[:20], ["<s>", "a\fman", "</s>"], []]
    ours, theirs = (scorer_for(model, Tokenizer("en")).log_probs(tokens) for model in models)
    assert ours == pytest.approx(theirs, abs=1e-4)
    with pytest.raises(nc.InputError, match="Give its ARPA file"):
        models[0].sample()


def test_the_kenlm_package_also_matches_case(cased):
    pytest.importorskip("kenlm")
    from lm.kenlm_model import KenlmModel

    expected = nc.load_lm(cased, pretokenized=True).score("I saw John NATO")
    log_ps = KenlmModel(cased).lower_cased().log_probs([["i", "saw", "john", "nato"]])
    assert log_ps == pytest.approx([expected], abs=1e-4)


def test_a_kenlm_binary_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    (path := tmp_path / "x.bin").write_bytes(
        b"mmap lm http://kheafield.com/code format version 5\n"
    )
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "kenlm", None)
        with pytest.raises(nc.ModelError, match=r"pip install 'noisychannel\[kenlm\]'"):
            nc.load_lm(path)
    pytest.importorskip("kenlm")
    with pytest.raises(nc.ModelError, match="damaged"):
        nc.load_lm(path)
