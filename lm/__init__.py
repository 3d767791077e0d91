"""N-gram language models, P(e)."""
