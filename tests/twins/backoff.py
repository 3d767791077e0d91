"""An ARPA file as dictionaries, scored by the definition."""

import math


def read_entries(text):
    """{n-gram: (log10 p, log10 back-off)} of a file with tabs between its columns."""
    entries = {}
    for line in text.split("\n"):
        if "\t" in line:
            log_p, words, *backoff = line.split("\t")
            entries[tuple(words.split(" "))] = (float(log_p), float(*backoff or [0]))
    return entries


def log10_p(entries, context, word):
    if (*context, word) in entries:
        return zero_at_minus_99(entries[(*context, word)][0])
    backoff = zero_at_minus_99(entries.get(context, (0, 0))[1])
    return backoff + log10_p(entries, context[1:], word)


def sentence_log_p(entries, tokens):
    """The natural log of P(e)."""
    order = max(map(len, entries))
    words = ("<s>", *(word if (word,) in entries else "<unk>" for word in tokens), "</s>")
    contexts = (words[max(0, i - order + 1) : i] for i in range(1, len(words)))
    return math.log(10) * sum(map(log10_p, [entries] * len(words), contexts, words[1:]))


def zero_at_minus_99(value):
    return value if value > -99 else -math.inf
