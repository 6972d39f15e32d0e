"""`help()` explains every argument of every public name."""

import inspect
import re
from dataclasses import fields

import pytest

import submax
from released import parameters
from submax.readers.options import ReadOptions


def unexplained(names, text):
    return [name for name in names if not re.search(rf"^\s*\**{name}: \S", text, re.MULTILINE)]


@pytest.mark.parametrize("name", submax.__all__)
def test_every_parameter_is_explained(name):
    thing = getattr(submax, name)
    assert thing.__doc__
    assert unexplained(parameters(thing), inspect.getdoc(thing)) == []


def test_every_reading_option_is_explained_by_a_reader():
    text = "\n".join(map(inspect.getdoc, [submax.read_graph, submax.read_table]))
    assert (
        unexplained([each.name for each in fields(ReadOptions) if each.name != "has_next_shard"], text) == []
    )
