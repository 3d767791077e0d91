import json
import math
from xml.etree import ElementTree

import pytest

import noisychannel as nc
from noisychannel.default_model import samples_folder
from noisychannel.pictures.bars import Bar, bars
from noisychannel.pictures.canvas import BLUE, ORANGE
from noisychannel.pictures.curves import curves
from noisychannel.pictures.links import links


def shapes(svg, tag, **attributes):
    found = ElementTree.fromstring(svg).findall(f"{{*}}{tag}")
    return [shape for shape in found if attributes.items() <= shape.attrib.items()]


def texts(svg):
    return [shape.text for shape in shapes(svg, "text")]


def test_links_show_null_and_fertility():
    svg = links(
        ["ne", "dort", "pas", "de"], ["does", "not", "sleep"], [(0, 1), (1, 2), (2, 1)], True
    )
    word_at = {(text.get("x"), text.get("y")): text.text for text in shapes(svg, "text")}
    top, bottom, _ = sorted({y for _, y in word_at}, key=float)
    lines = shapes(svg, "line")
    joined = {(word_at[line.get("x1"), top], word_at[line.get("x2"), bottom]) for line in lines}
    assert joined == {("ne", "not"), ("pas", "not"), ("dort", "sleep"), ("de", "(NULL)")}
    assert texts(svg)[-5:] == ["φ", "1", "0", "2", "1"]


def test_bars_are_in_proportion():
    svg = bars("", [Bar("a", -6, ""), Bar("b", 2, ""), Bar("c", math.inf, "∞")])
    (x, loss), (zero, gain) = (
        (float(bar.get("x")), float(bar.get("width"))) for bar in shapes(svg, "rect", fill=BLUE)
    )
    assert (loss, x + loss) == pytest.approx((3 * gain, zero), abs=0.05)


@pytest.mark.parametrize("line", [[1.0], [0.0, 0.0], [2.0, 2.0], [9000.0, 12.0], [math.inf, 3.0]])
def test_a_curve_stays_on_its_paper(line):
    svg = curves({"perplexity": line}, ["Model 1"] * len(line))
    height = float(ElementTree.fromstring(svg).get("height"))
    points = [float(point.get("cy")) for point in shapes(svg, "circle")]
    assert len(points) == sum(map(math.isfinite, line))
    assert all(0 < y < height for y in points)


def test_results_draw_themselves_with_markup_as_text(markup_server, markup):
    model = markup_server.model
    (explanation,) = model.explain("a")
    page = ElementTree.fromstring(f"<div>{explanation._repr_html_()}</div>")
    assert markup in page.find("pre").text
    for result in (
        model.translate("a"),
        model.score("a", markup),
        nc.WordAlignment(["\0"], [markup], [(0, 0)], [1.0]),
        nc.trace_em([(["a"], [markup])])[-1],
    ):
        assert markup in texts(result._repr_svg_())


def test_nothing_draws_as_nothing(server):
    for result in server.model.translate(""), nc.WordAlignment([], [], [], []):
        assert not shapes(result._repr_svg_(), "rect", fill=BLUE)


def test_only_model_3_has_null(server, phrase_server):
    assert "(NULL)" in texts(server.model.translate("Oui.")._repr_svg_())
    assert "(NULL)" not in texts(phrase_server.model.translate("Oui.")._repr_svg_())


@pytest.fixture
def aligned(tmp_path):
    files = {
        "links": "0-0\n0-0 1-1 2-2\n",
        "text": "oui ||| yes\nL'eau bleue ||| The blue water\n",
        "gold": "0-0\n0-0 1-2 2-1 2?2\n",
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    return [tmp_path / name for name in files]


def test_draw_marks_links_against_gold(cli, aligned):
    links_file, text, gold = aligned
    svg = cli("draw", links_file, text, "--gold", gold, "--line", 2).stdout
    assert texts(svg)[:6] == ["L'", "eau", "bleue", "The", "blue", "water"]
    in_legend = 1
    assert len(shapes(svg, "rect", fill=BLUE)) == 2 + in_legend
    assert len(shapes(svg, "line", stroke=ORANGE)) == 2 * (1 + in_legend)
    assert len(shapes(svg, "rect", **{"stroke-dasharray": "none"})) == 3 + in_legend


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--line", 3], "no pair 3"), (["--line", 2, "--pretokenized"], "2-2 points outside")],
)
def test_draw_refuses_what_does_not_fit(cli, aligned, options, cause):
    assert cause in cli("draw", *aligned[:2], *options, status=2).stderr


def test_inspect_draws_the_training_curve(cli, server, tmp_path):
    cli("inspect", "--svg", tmp_path / "curve.svg")
    svg = (tmp_path / "curve.svg").read_text("utf-8")
    assert len(shapes(svg, "circle")) == len(server.model.summary()["curve"])


def test_perplexity_draws_its_ranking(cli):
    command = "perplexity", "--train", samples_folder() / "dev.en"
    results = json.loads(cli(*command, "--format", "json").stdout)
    best = min(results, key=lambda result: result["perplexity"] or math.inf)
    shown = texts(cli(*command, "--svg", "-").stdout)
    assert shown[:2] == [best["model"], f"{best['perplexity']:.1f}"]
    assert shown[-2:] == ["unsmoothed", "∞"]
