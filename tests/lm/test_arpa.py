import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lm.arpa import read_arpa, write_arpa
from lm.arpa.reader import parse_arpa
from noisychannel_core.errors import NoisyChannelError
from tests.twins.backoff import read_entries, sentence_log_p
from tests.twins.toy_lm import arpa_text, model_of, read_tokens, sentences, texts

ARPA = """\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-0.75\t</s>
-0.5\ta\t-0.25
-1\tété\t0.125

\\2-grams:
-0.25\t<s> a
-0.5\ta été
-0.125\tété </s>

\\end\\
"""
PROBES = [[], ["a", "été"], ["été", "a", "a"], ["new", "été"]]


def parse(text):
    return parse_arpa(text.split("\n"), "x.arpa")


def log10_probs(model, probes=PROBES):
    return model.log_probs(probes) / math.log(10)


def written(entries):
    orders = range(1, max(map(len, entries)) + 1)
    sections = [[ngram for ngram in entries if len(ngram) == n] for n in orders]
    lines = ["\\data\\", *(f"ngram {n}={len(sections[n - 1])}" for n in orders)]
    for n in orders:
        lines += ["", f"\\{n}-grams:"]
        lines += [f"{entries[g][0]}\t{' '.join(g)}\t{entries[g][1]}" for g in sections[n - 1]]
    return "\n".join([*lines, "", "\\end\\", ""])


@pytest.mark.parametrize(
    "text",
    [
        ARPA,
        ARPA.replace("\t", "  ").replace("\n", " \n"),
        ARPA.replace("\n\n", "\n"),
        ARPA.replace("\n", "\n\n"),
        "Made by some toolkit\n# on some day\n\n" + ARPA + "and a remark",
        ARPA.replace("ngram 1=5", "ngram  1=        5"),
        ARPA.replace("-0.25", "-2.5e-01").replace("\t0.125", "\t+.125").replace("-99", "-inf"),
        ARPA.replace("<unk>", "<UNK>"),
        ARPA.replace("<s> a", "<s> a\t0"),
        ARPA.replace("2=3", "2=3\nngram 3=0").replace("\\end", "\\3-grams:\n\n\\end"),
        ARPA.replace("2=3", "2=4").replace("a été", "a été\n-7\ta été"),
    ],
)
def test_every_layout_gives_the_same_scores(text):
    assert log10_probs(parse(text)) == pytest.approx([-1.25, -0.875, -3.625, -3.625])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "x").write_bytes(ARPA.replace("\n", "\r\n").encode(encoding))
    assert log10_probs(read_arpa(tmp_path / "x")) == pytest.approx(log10_probs(parse(ARPA)))


def test_without_unk_an_unknown_word_scores_as_in_kenlm():
    model = parse(ARPA.replace("-2\t<unk>\n", "").replace("1=5", "1=4"))
    assert log10_probs(model, [["new"]]) == pytest.approx(-0.5 - 100 - 0.75)


def test_minus_99_is_zero_both_ways():
    model = parse(arpa_text(parse(ARPA.replace("-0.5\ta été", "-99\ta été"))))
    assert model.log_probs([["a", "été"]]) == -np.inf


def test_a_pruned_context_that_backs_off_above_one_is_written_as_one():
    entries = {("</s>",): (-1, 0), ("a",): (0, 0.125), ("a", "</s>"): (-1, 0)}
    model = parse(written(entries | {("a", "a", "</s>"): (-1, 0)}))
    assert read_entries(arpa_text(parse(arpa_text(model))))[("a", "a")] == (0, 0)


@given(texts, st.integers(1, 5), st.randoms(), st.lists(sentences))
def test_pruned_contexts_and_suffixes(text, order, random, probes):
    entries = read_entries(arpa_text(model_of(text, order)))
    kept = [ngram for ngram in entries if len(ngram) == 1 or random.random() < 0.6]
    random.shuffle(kept)
    entries = {ngram: entries[ngram] for ngram in kept}
    expected = [sentence_log_p(entries, probe) for probe in text + probes]
    assert parse(written(entries)).log_probs(text + probes) == pytest.approx(expected, abs=1e-4)


def test_any_word_survives_the_file(tmp_path):
    words = ["<s>", "</s>", "<UNK>", "<U+003C>s>", "NULL", "|||", "\\end\\", "-1", "(((", "a\r"]
    text = [words, ["\0", "a\u2028b", "\x85", "\v", "\f", "<unk>"]]
    model = model_of(text)
    write_arpa(model, tmp_path / "x.arpa.gz")
    again = read_arpa(tmp_path / "x.arpa.gz")
    assert again.vocabulary.words == model.vocabulary.words
    assert again.log_probs(text) == pytest.approx(model.log_probs(text), abs=1e-4)
    kenlm = pytest.importorskip("kenlm")
    write_arpa(model, tmp_path / "x.arpa")
    assert kenlm.Model(str(tmp_path / "x.arpa")).order == 3


def test_a_file_of_lmplz_scores_as_in_kenlm(data):
    log_p = read_arpa(data / "lm/dev.arpa").log_probs(read_tokens(data / "multi30k/test.tok.en"))
    assert np.exp(-log_p.sum() / 13_968) == pytest.approx(65.8413, abs=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "Once upon a time", "is not an ARPA file"),
        ("\\data\\", "iARPA\n\\data\\", "compile-lm"),
        ("ngram 2=3", "ngram 3=3", 'line 3: expected "ngram 2=COUNT"'),
        ("ngram 2=3", "ngram 2=-3", 'line 3: expected "ngram 2=COUNT"'),
        ("ngram 2=3", "\n".join(f"ngram {n}=0" for n in range(2, 99)), "line 12 is past the limit"),
        ("1=5", "1=4", "line 10: there are more 1-grams"),
        ("1=5", "1=" + "9" * 18, "line 12: there are fewer 1-grams"),
        ("\\2-grams:", "\\3-grams:", "line 12: expected"),
        ("-0.5\ta été", "-0.5\ta", "line 14: a 2-gram needs"),
        ("-0.5\ta été", "-0,5\ta été", "line 14: the log probability"),
        ("-0.5\ta été", "nan\ta été", "line 14: the log probability"),
        ("-0.5\ta été", "0.5\ta été", "line 14: the log probability"),
        ("-0.5\ta été", "-\ta été", "line 14: the log probability"),
        ("a été", "a été a", "line 14: what follows"),
        ("\t0.125", "\tinf", "line 10: what follows"),
        ("a été", "a b", 'line 14: the word "b" is not among'),
        ("</s>", "b", "no 1-gram </s>"),
        ("\n-0.125\tété </s>\n\n\\end\\\n", "", "line 14: the file is cut short"),
        ("\n\\end\\\n", "", "line 16: the file is cut short"),
    ],
)
def test_a_fault_is_reported_with_its_line(old, new, message):
    with pytest.raises(NoisyChannelError, match=message):
        parse(ARPA.replace(old, new))
