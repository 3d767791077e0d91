"""What one request may ask for. They are tighter than the API's, since clients share the server."""

from noisychannel_core.limits import Limit

BODY_BYTES = Limit(100_000, "bytes in a request", "Send the text in several requests.")
TEXT_CHARACTERS = Limit(1_000, "characters in a text of the page", "Give a few sentences.")
BEAM = Limit(1_000, "hypotheses in the page's beam", "Use a narrower beam.")
ALTERNATIVES = Limit(20, "alternatives", "Ask for fewer.")
LM_ORDER = Limit(5, "words in the page's n-grams", "Use a lower order.")
EM_TOKENS = Limit(150, "tokens in a corpus for EM", "Give a few short pairs.")
EM_ITERATIONS = Limit(50, "iterations in the page", "Ask for fewer.")
