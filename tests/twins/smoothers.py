"""Each smoother's P(w|h), from its definition, on a `Counter` of n-grams."""

from collections import Counter


class Text:
    def __init__(self, sentences, order):
        marked = [("<s>", *sentence, "</s>") for sentence in sentences]
        self.order = order
        self.words = sorted({w for sentence in sentences for w in sentence} | {"</s>", "<unk>"})
        self.c = Counter(
            s[i : i + n] for s in marked for n in range(1, order + 1) for i in range(len(s) - n + 1)
        )
        del self.c[("<s>",)]

    def followers(self, h):
        return {w: self.c[(*h, w)] for w in self.words if self.c[(*h, w)]}

    def total(self, h):
        return sum(self.followers(h).values())

    def below(self, smoother, h, w):
        return smoother(self, h[1:], w) if h else 1 / len(self.words)


def unsmoothed(text, h, w):
    return text.c[(*h, w)] / text.total(h) if text.total(h) else unsmoothed(text, h[1:], w)


def add_k(text, h, w, k=0.5):
    return (text.c[(*h, w)] + k) / (text.total(h) + k * len(text.words))


def interpolated(text, h, w):
    lower = text.below(interpolated, h, w)
    weight = 0.95 if len(h) == text.order - 1 else 0.8
    if not text.total(h):
        return lower
    return weight * text.c[(*h, w)] / text.total(h) + (1 - weight) * lower


def witten_bell(text, h, w):
    lower, distinct = text.below(witten_bell, h, w), len(text.followers(h))
    return (text.c[(*h, w)] + distinct * lower) / (text.total(h) + distinct) if distinct else lower


def good_turing(text, n, k=5):
    """Katz's ratios d(r), for r up to k."""
    t = Counter(count for ngram, count in text.c.items() if len(ngram) == n)
    top = (k + 1) * t[k + 1] / t[1]
    return {r: ((r + 1) * t[r + 1] / t[r] / r - top) / (1 - top) for r in range(1, k + 1)}


def katz(text, h, ratios):
    """The whole distribution after h. `ratios[n]` is `good_turing(text, n)`."""
    seen = text.followers(h)
    lower = katz(text, h[1:], ratios) if h else dict.fromkeys(text.words, 1 / len(text.words))
    if not seen:
        return lower
    total = sum(seen.values()) + (min(seen.values()) > 5)
    kept = {w: c * ratios[len(h) + 1].get(c, 1) / total for w, c in seen.items()}
    rest = 1 - sum(kept.values())
    if not h:
        return {w: kept.get(w, 0) + rest * lower[w] for w in text.words}
    alpha = rest / (1 - sum(lower[w] for w in seen))
    return {w: kept.get(w, alpha * lower[w]) for w in text.words}
