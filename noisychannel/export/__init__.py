"""A model's tables, in the formats of other tools."""

FORMATS = ("dictionary", "lex", "giza", "arpa", "moses")
