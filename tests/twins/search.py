"""Decoding by listing every translation, and Model 3's score straight from its formula."""

import math
import random
from functools import cache

from decoder.model3 import Model3
from lm.estimate import estimate
from tests.twins.backoff import read_entries, sentence_log_p
from tests.twins.corpora import random_corpus
from tests.twins.ibm import TablesModel, model3_p
from tests.twins.toy_lm import arpa_text
from training.schedule import train_channel


@cache
def tiny_model3(seed, words=5, pairs=40):
    corpus = random_corpus(pairs, 5, words=words, seed=seed)
    channel = train_channel(corpus, "1x2,2x1,3x1", threads=1)
    return Model3(channel, estimate(corpus.target, corpus.target_vocabulary))


def random_source(model, length, seed):
    return random.Random(seed).choices(model.source_vocabulary.words[1:], k=length)


@cache
def _entries(lm):
    return read_entries(arpa_text(lm))


def plain_log_p_e(lm, target):
    return sentence_log_p(_entries(lm), target)


def plain_log_p_f_given_e(model, source, target, links):
    alignment = [dict(links).get(j, -1) for j in range(len(source))]
    source, target = model.source_vocabulary.encode(source), model.target_vocabulary.encode(target)
    p = model3_p(TablesModel(model.channel.tables), source, target, alignment)
    return math.log(p) if p else -math.inf


def all_paths(options, m, insertions=0, window=None):
    """Every sequence of options that covers each source word once."""
    items = options.items
    covers = [
        {int(item["start"]) + b for b in range(62) if int(item["bits"]) >> b & 1} for item in items
    ]

    def extended(path, left, inserted):
        if not left:
            yield path
        for index, positions in enumerate(covers):
            if not positions:
                if inserted < insertions:
                    yield from extended([*path, index], left, inserted + 1)
            elif positions <= left:
                gap = min(left)
                if items[index]["length"] == 0 and (gap not in positions or inserted):
                    continue  # the same translation as with this option elsewhere
                if window is None or gap in positions or max(positions) < gap + window:
                    yield from extended([*path, index], left - positions, 0)

    return extended([], set(range(m)), 0)
