"""Small texts and models for tests."""

from hypothesis import strategies as st

from lm.arpa import format_arpa
from lm.estimate import estimate
from noisychannel_core.sentences import encode_sentences
from noisychannel_core.vocabulary import Vocabulary

sentences = st.lists(st.sampled_from("abcde"), max_size=7)
texts = st.lists(sentences, min_size=1, max_size=12).filter(any)


def model_of(text, order=3, *options):
    vocabulary = Vocabulary()
    return estimate(encode_sentences(text, vocabulary.add), vocabulary, order, *options)


def arpa_text(model, threads=1):
    return b"".join(format_arpa(model, threads)).decode()


def read_tokens(path):
    return [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
