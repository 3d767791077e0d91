"""The Model view: the summary, the training curve, and each word's tables."""

from typing import Any

from noisychannel import Model
from noisychannel.pictures.results import fertilities, probabilities, training_curve
from noisychannel.web.fields import Fields

_LEAST = 0.001  # below this, a runner-up's bar could not be seen


def summary(model: Model, fields: Fields) -> dict[str, Any]:
    facts = model.summary()
    return facts | {"pictures": {"curve": training_curve(facts["curve"])} if facts["curve"] else {}}


def word(model: Model, fields: Fields) -> dict[str, Any]:
    entry = model.look_up(fields.text("word").strip())
    pictures = {}
    for side, column, name in ("source", "inverse", "p(e|f)"), ("target", "t", "t(f|e)"):
        if entry[side] and entry[side]["translations"]:
            first, *rest = ((row["word"], row[column]) for row in entry[side]["translations"])
            pictures[side] = probabilities(
                name, [first, *(row for row in rest if row[1] >= _LEAST)]
            )
    if "fertility" in (entry["target"] or {}):
        pictures["fertility"] = fertilities(entry["target"]["fertility"])
    return entry | {"pictures": pictures}
