"""What a release promises: its names keep working, and its stored models keep opening.

A change may add to the files in stored/. It may never alter or remove what they hold.
"""

import inspect
import json
from pathlib import Path

import click
import pytest

import noisychannel as nc
from noisychannel.cli import commands
from noisychannel_core.storage import verify

STORED = Path(__file__).parent / "stored"
RECORDED = json.loads((STORED / "recorded.json").read_text(encoding="utf-8"))


def signature(function):
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare))


def interface():
    for name in nc.__all__:
        thing = getattr(nc, name)
        if inspect.isfunction(thing):
            yield f"{name}{signature(thing)}"
            continue
        yield name
        for member in sorted({*vars(thing), *inspect.get_annotations(thing)}):
            if not member.startswith("_"):
                value = vars(thing).get(member)
                yield f"{name}.{member}{signature(value) if inspect.isfunction(value) else ''}"
    context = click.Context(commands)
    for name in commands.list_commands(context):
        for parameter in commands.get_command(context, name).params:
            choices = "|".join(getattr(parameter.type, "choices", []))
            yield " ".join(["$", name, *parameter.opts, *parameter.secondary_opts, choices]).strip()


def test_the_api_and_the_command_line_are_as_listed():
    assert list(interface()) == (STORED / "interface.txt").read_text().splitlines()


@pytest.mark.parametrize("name", RECORDED["translations"])
def test_a_stored_model_translates_as_it_did(name):
    verify(STORED / name)
    model = nc.load(STORED / name)
    for source, (text, score) in RECORDED["translations"][name].items():
        translation = model.translate(source)
        assert (translation.text, translation.score) == (text, pytest.approx(score, abs=1e-4))


@pytest.mark.parametrize("name", RECORDED["links"])
def test_a_stored_aligner_aligns_as_it_did(name):
    verify(STORED / name)
    aligner = nc.load_aligner(STORED / name)
    for source, target, links in RECORDED["links"][name]:
        assert aligner.align(source, target).links == [tuple(link) for link in links]
