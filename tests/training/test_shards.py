import logging

import numpy as np
import pytest

from noisychannel_core.errors import InputError
from noisychannel_core.text.tokenizer import Tokenizer
from tests.twins.corpora import corpus_of, id_pairs, random_corpus, random_pairs
from training import shards
from training.corpus import ParallelCorpus
from training.parameters import Per
from training.reading import read_corpus, tokenized
from training.sharded import ShardedCorpus


def test_each_cell_leads_to_its_pair_of_words(monkeypatch):
    monkeypatch.setattr(shards, "MIN_CELLS", 2000)
    corpus = random_corpus(400, longest=9, words=300)
    sharded = ShardedCorpus.for_training(corpus)
    sources = np.repeat(np.arange(sharded.index.source_words), np.diff(sharded.index.offsets))
    listed = list(zip(sources.tolist(), sharded.index.targets.tolist(), strict=True))
    grids = [[(f, e) for f in [0, *fs] for e in [0, *es]] for fs, es in id_pairs(corpus)]
    assert listed == sorted({pair for grid in grids for pair in grid})

    first = 0
    assert len(sharded.rows) > 3
    for rows, shard in zip(sharded.rows, sharded.map(lambda shard, _: shard, {}), strict=True):
        expected = [pair for s in shard.order for pair in grids[first + s]]
        assert [listed[pair] for pair in rows()[Per.WORD_PAIR][shard.cells]] == expected
        first += len(shard.order)
    assert first == corpus.size


@pytest.mark.parametrize("pretokenized", [True, False])
def test_lines_are_read_as_their_tokens(pretokenized):
    lines = [(" ".join(f), "\t ".join(e)) for f, e in random_pairs(5000, longest=6, words=3000)]
    lines[7:7] = [("seul", " "), ("NULL été\xa0!", " \u2028 x\ry "), ("trop " * 101, "long")]
    tokenizers, left_out = (Tokenizer("fr", pretokenized), Tokenizer("en", pretokenized)), []
    corpus = read_corpus(lines, tokenizers, left_out=left_out)
    assert corpus.digest() == ParallelCorpus.from_pairs(tokenized(lines, tokenizers)).digest()
    assert corpus.left_out.tolist() == [7, 9]
    assert left_out == [(["seul"], []), (["trop"] * 101, ["long"])]


def test_a_line_break_cannot_shift_one_side():
    with pytest.raises(InputError, match="line break"):
        read_corpus([("a\nb", "x")], (Tokenizer(pretokenized=True),) * 2)


def test_unusable_pairs_are_left_out_with_one_warning(caplog):
    with caplog.at_level(logging.WARNING):
        corpus = corpus_of("a / b", "lost / ", "c / " + "gone " * 101, "d e / f")
    assert corpus.left_out.tolist() == [1, 2]
    assert corpus.source_vocabulary.words == ["NULL", "a", "d", "e"]
    assert corpus.target.lengths.tolist() == [1, 1]
    assert len(caplog.messages) == 1 and "2 of 4 pairs" in caplog.text


@pytest.mark.parametrize(("lines", "cause"), [([], "is empty"), (["a / "], "empty side")])
def test_a_corpus_with_nothing_to_learn_is_refused(lines, cause):
    with pytest.raises(InputError, match=cause):
        corpus_of(*lines)
