import pytest

from tests.support.cli import run

GRAMMAR = """s --> np, ([ran] ; [sang] ; [saw], np){cut}.
np --> [kim].
np --> [sandy].
np --> np, [and], np.
np --> [kim], [too].
"""


def report(tmp_path, grammar, suite):
    (tmp_path / "g.pl").write_text(grammar)
    (tmp_path / "g.suite").write_text(suite)
    done = run("test", tmp_path / "g.pl", "--coverage")
    assert done.status == 0
    lines = done.out.replace(f"{tmp_path}/", "").splitlines()
    return [line for line in lines if not line.startswith("g.suite:")]


@pytest.mark.parametrize("cut", ["", ", { atom(a) }"])
def test_unused_rules_and_alternatives(tmp_path, cut):
    suite = "kim ran\nkim and kim saw kim\n* sandy\n"
    assert report(tmp_path, GRAMMAR.format(cut=cut), suite) == [
        "g.pl:1: unused in s: [sang]",
        "g.pl:3: unused: np --> [sandy].",
        "g.pl:5: unused: np --> [kim], [too].",
        "coverage: 3 of 5 rules used, but for 1 alternative",
    ]


def test_no_tree_is_listed_where_there_is_a_forest(tmp_path):
    lines = report(tmp_path, "s --> s, s.\ns --> [a].\ns --> [a], [a].\ns --> s.", "a " * 40)
    assert lines == ["coverage: 4 of 4 rules used"]


def test_the_branches_of_a_conditional(tmp_path):
    assert report(tmp_path, "s --> ([a] -> [b] ; [c]).", "c")[0] == "g.pl:1: unused in s: [a, b]"


def test_a_grammar_without_rules_is_refused():
    assert run("test", "marcus", "--coverage").status == 2


@pytest.mark.parametrize("test", ["{ atom(a) }", "!"])
def test_a_goal_or_a_cut_does_not_cost_the_forest(tmp_path, test):
    # The parses in which the first word is a `y` come after the first few million.
    grammar = (
        f"s --> (x ; y), t.\nt --> t, t.\nt --> x.\nx --> [a], {test}.\ny --> [a], {test}.\ny --> [b].\n"
    )
    assert report(tmp_path, grammar, "a " * 20) == [
        "g.pl:6: unused: y --> [b].",
        "coverage: 5 of 6 rules used",
    ]


def test_side_effects_and_conditions(tmp_path):
    grammar = "s --> x, { nb_setval(k, 1) }.\nx --> y, !, x.\nx --> [].\ny --> [a].\ny --> [b].\n"
    assert report(tmp_path, grammar, "a a")[0] == "g.pl:5: unused: y --> [b]."
    assert (
        report(tmp_path, grammar.replace("nb_setval(k, 1)", "true"), "a a")[0] == "g.pl:5: unused: y --> [b]."
    )
