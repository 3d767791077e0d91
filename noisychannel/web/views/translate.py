"""The Translate view: the best translations, why the first won, and how another compares."""

from typing import Any

from noisychannel import Model, Translation
from noisychannel.evaluation import verdict
from noisychannel.pictures.results import factors, word_links
from noisychannel.web.fields import Fields
from noisychannel.web.limits import BEAM

_N_BEST = 8


def translate(model: Model, fields: Fields) -> dict[str, Any]:
    best = _decoded(model, fields)
    pictures = {"links": word_links(best), "factors": factors(model.weights, best)}
    return best.to_dict() | {"pictures": pictures}


def explain(model: Model, fields: Fields) -> dict[str, Any]:
    sentences = model.explain(_line(fields, "text"), **_search(fields))
    return {"explanations": [sentence.to_dict() for sentence in sentences]}


def score(model: Model, fields: Fields) -> dict[str, Any]:
    yours = model.score(_line(fields, "text"), _line(fields, "translation"))
    best = _decoded(model, fields)
    pictures = {"links": word_links(yours), "factors": factors(model.weights, best, yours)}
    return yours.to_dict() | {
        "verdict": verdict(best, yours),
        "decoder_score": best.score,
        "pictures": pictures,
    }


def _decoded(model: Model, fields: Fields) -> Translation:
    search = _search(fields)
    n_best = 1 if search["search"] == "greedy" else _N_BEST
    return model.translate(_line(fields, "text"), n_best=n_best, **search)


def _search(fields: Fields) -> dict[str, Any]:
    beam = fields.count("beam", None, BEAM) if fields.has("beam") else None
    return {"search": fields.text("search", "beam"), "beam": beam}


def _line(fields: Fields, name: str) -> str:
    return " ".join(fields.text(name).splitlines())
