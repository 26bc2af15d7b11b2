import re
import textwrap

import pytest
from rich.cells import cell_len

import pydcg
from pydcg.render.diagram import figures
from pydcg.render.terminal import Screen, draw
from pydcg.results.parse import Parse
from pydcg.results.tree import Tree


def tree(label, *children, **links):
    return Tree(label, (), children, (0, 0), **links)


def lines(tree, columns=100, colour=False):
    return list(draw(figures(Parse(tree))[0].diagram, Screen(columns, colour)))


def picture(text):
    return textwrap.dedent(text).strip("\n").split("\n")


QUESTION = tree("q", tree("wh", "who", filler=1), tree("s", tree("np", "we"), "saw", tree("np", gap=1)))


def test_an_arrow_leads_from_the_gap_to_its_filler():
    assert lines(QUESTION) == picture("""
               q
          ┌────┴─────┐
        wh [1]       s
          │     ┌────┼─────┐
          │     np   │   np [1]
          │     │    │     │
         who    we  saw    _
          ▲                │
          └────────────────┘
    """)


def test_a_narrow_window_gets_an_outline():
    assert lines(QUESTION, columns=20) == picture("""
        q
        ├ wh [1] ─ who
        └ s
          ├ np ─ we
          ├ saw
          └ np [1] ─ _ ← who
    """)


@pytest.mark.parametrize("columns", [12, 20, 40])
def test_no_line_is_wider_than_the_window(columns):
    node = tree("長い名前" * 8, "word")
    for _ in range(30):
        node = tree("phrase", "a", node, "b")
    assert max(map(cell_len, lines(node, columns))) <= columns


def test_wide_characters_line_up_as_two_narrow_ones():
    wide = lines(tree("文", tree("名詞", "猫"), "が", tree("動詞", "走る")))
    narrow = lines(tree("xx", tree("xxxx", "xx"), "xx", tree("xxxx", "xxxx")))
    assert [re.sub("[ぁ-龥]", "xx", line) for line in wide] == narrow


def test_colour_changes_nothing_else():
    coloured = lines(QUESTION, colour=True)
    assert coloured != lines(QUESTION)
    assert [re.sub(r"\x1b\[[\d;]*m", "", line) for line in coloured] == lines(QUESTION)


def test_control_characters_and_markup_stay_text():
    assert lines(tree("s", "\x1b[2J", "[bold]", " "))[-1].split() == ["\\x1b[2J", "[bold]", "'", "'"]


def test_a_deep_tree_takes_a_short_line_for_each_node():
    node = tree("end")
    for _ in range(5000):
        node = tree("items", "a", node)
    drawn = lines(node)
    assert len(drawn) == 10001
    assert max(map(len, drawn)) <= 100


def test_features_are_written_as_linguists_write_them():
    rule = "NP[+WH, AGR=[PER=3, NUM='3'], FORM='a b', SEM=[?x, y]]/VP[-INV] -> 'who'"
    parse = pydcg.loads(f"S -> NP/VP\n{rule}", "fcfg").parse("who", parser="chart")[0]
    node = figures(parse)[0].diagram.nodes[1]
    assert node.text == "NP(slash=VP(-INV),+WH,AGR=[PER=3,NUM='3'],FORM='a b',SEM=[_A,y])"
