import re

import pytest

import pydcg
from pydcg.render.text import trace_lines, wrap


@pytest.fixture(scope="module")
def events():
    return pydcg.load("flights").parse("book that flight", parser="shift-reduce", trace=True).trace


def lines_at(columns, events, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    return trace_lines(events)


@pytest.mark.parametrize("columns", [80, 100, 500])
def test_a_step_keeps_its_action_and_depth_on_one_line(events, columns, monkeypatch):
    lines = lines_at(columns, events, monkeypatch)
    steps = re.findall(r"^\d+ +\d+ +((?:· )*)(?:\((\d+)\) )?(\w+)", "\n".join(lines), re.MULTILINE)
    shown = [(int(number or len(dots) // 2), action) for dots, number, action in steps]
    assert shown == [(event.depth, event.action) for event in events]
    assert max(map(len, lines)) <= columns


def test_wrapping_loses_and_splits_no_word(events, monkeypatch):
    def words(columns):
        text = "\n".join(lines_at(columns, events, monkeypatch))
        return sorted(re.sub(r"·|\(\d+\)", "", text).split())

    assert words(80) == words(500)


def test_words_give_way_in_a_very_narrow_window(events, monkeypatch):
    assert max(map(len, lines_at(60, events, monkeypatch))) <= 60


def test_a_word_that_fills_its_line_leaves_no_space_for_the_next():
    assert wrap("abcd ef gh ", 4) == ["abcd", "ef", "gh"]
