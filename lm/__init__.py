"""N-gram language models, P(e).

An n-gram hw is a context h and a word w; h′ is h without its first word, and c(·) is a count.
Text → `counts` → `smoothing` → `model`, which `query` scores and `arpa` reads and writes.
"""
