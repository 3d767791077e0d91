"""Small corpora for tests of training."""

import random

from training.corpus import ParallelCorpus


def corpus_of(*pairs):
    """Each pair is written "source words / target words"."""
    return ParallelCorpus.from_pairs([side.split() for side in pair.split("/")] for pair in pairs)


def random_pairs(size, longest, words=12, seed=0):
    """Noisy word-for-word translations, with words dropped, added and swapped."""
    rng = random.Random(seed)
    for _ in range(size):
        meanings = [int(words ** rng.random()) for _ in range(rng.randint(1, longest))]
        source = [f"f{word}" for word in meanings if rng.random() < 0.9]
        if not source or rng.random() < 0.3:
            source.insert(rng.randint(0, len(source)), "de")
        if rng.random() < 0.3:
            source[:2] = reversed(source[:2])
        yield source, [f"e{word}" for word in meanings]


def random_corpus(*arguments, **options):
    return ParallelCorpus.from_pairs(random_pairs(*arguments, **options))


def id_pairs(corpus):
    for s in range(corpus.source.size):
        yield corpus.source.sentence(s), corpus.target.sentence(s)


def contents(channel):
    """All that it stores, to compare with another's."""
    part = channel.to_part()
    return part.settings, {name: array.tobytes() for name, array in part.arrays.items()}
