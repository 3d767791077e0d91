"""What every package shares: text, vocabularies, arrays, storage, errors, JIT and threads."""
