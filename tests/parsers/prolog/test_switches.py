"""The table of switches names what exists."""

import re
from pkgutil import resolve_name

import pytest

from pydcg.installation import PROLOG_FOLDER
from pydcg.parsers.prolog import switches

NAMES = re.findall(r"`([\w.]+)`", switches.__doc__)


@pytest.mark.parametrize("name", [name for name in NAMES if "." in name])
def test_a_switch_elsewhere_is_where_the_table_says(name):
    assert resolve_name(f"pydcg.{name}")


def test_the_table_has_the_modules_own_switches():
    assert set(filter(str.isupper, NAMES)) == set(filter(str.isupper, vars(switches)))


@pytest.mark.parametrize(("name", "file"), re.findall(r"(\w+)/1, (\w+\.pl)", switches.__doc__))
def test_a_switch_in_prolog_is_where_the_table_says(name, file):
    assert f"\n{name}(" in (PROLOG_FOLDER / file).read_text(encoding="utf-8")
