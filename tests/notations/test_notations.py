"""A source carries its notation, whatever its path is."""

import pytest

from pydcg.notations import load, loads, read_start
from pydcg.source import NOTATIONS


@pytest.mark.parametrize(
    ("name", "text", "notation"),
    [
        ("g.XG", "s --> [a].", "xg"),
        ("g.pro", "s --> [a].", "dcg"),
        ("g.notcfg", "s --> [a].", "dcg"),
        ("g.cfg", "S -> 'a'", "cfg"),
    ],
)
@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
def test_the_extension_names_the_notation(tmp_path, name, text, notation, codec):
    (tmp_path / name).write_text(text, encoding=codec)
    assert load(tmp_path / name).source.notation is NOTATIONS[notation]


def test_a_guessed_encoding_keeps_the_notation(tmp_path):
    (tmp_path / "g.cfg").write_text("S -> 'caf\xe9'", encoding="cp1252")
    assert list(load(tmp_path / "g.cfg").rules) == [("S", 0)]


def test_a_start_is_read_by_the_notation_and_not_by_the_path():
    program = loads("S -> A B\nA -> 'a'\nB -> 'b'", "cfg")
    program.source.path = "renamed"
    assert [each.term for each in read_start(program, "A B").body] == ["A", "B"]
