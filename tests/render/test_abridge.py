import pytest

import pydcg
from pydcg.render.abridge import LONGEST_ARGUMENT
from pydcg.render.diagram import figures
from tests.support.cli import run

ASSIGNMENT = """
    set --> "let ", name, "=", sum.
    name --> letter, name ; [].
    letter --> "a" ; "b".
    sum --> sum, "+", digit ; digit.
    digit --> "1".
"""


def labels(parse):
    return [node.text for node in figures(parse)[0].diagram.nodes]


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_runs_of_characters_join_but_structure_stays(parser):
    parse = pydcg.loads(ASSIGNMENT).parse("let abba=1+1", parser=parser)[0]
    assert labels(parse) == [
        "set",
        "'let '",
        "name",
        "abba",
        "=",
        "sum",
        "sum",
        "digit",
        "1",
        "+",
        "digit",
        "1",
    ]
    assert len(parse.tree.leaves()) == 12


@pytest.mark.parametrize(
    ("rule", "text", "expected"),
    [
        ("s --> c, s ; [].", "a", ["s", "a"]),
        ("s --> c, s ; [].", "aaa%naa", ["s", "aaa", "s", "c", "%n", "s", "aa"]),
        ("s --> s, c ; [].", "aba%nab", ["s", "s", "s", "aba", "c", "%n", "ab"]),
        ('s --> "b", s ; c.', "b%n", ["s", "b", "s", "c", "%n"]),
    ],
)
def test_a_run_ends_at_a_longer_step(rule, text, expected):
    grammar = pydcg.loads(f'{rule} c --> "a" ; "b" ; "%n".')
    assert labels(grammar.parse(text, tokens="codes")[0]) == expected


def test_words_of_one_letter_do_not_join():
    assert labels(pydcg.loads("s --> [a, b], [end].").parse("a b end")[0]) == ["s", "a", "b", "end"]


def test_long_arguments_are_shortened_and_bindings_are_not():
    grammar = pydcg.loads("words([W|Ws]) --> [W], words(Ws). words([]) --> [].")
    (figure,) = figures(grammar.parse("alpha " * 200, "words(L)")[0])
    assert max(len(arg) for node in figure.diagram.nodes for arg in node.args) == LONGEST_ARGUMENT
    assert figure.diagram.nodes[-4].text == "words([alpha])"
    assert figure.captions[0].count("alpha") == 200


def test_features_give_way_to_a_narrow_window(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    query = ["query", "agreement", "the men died", "--limit", "1"]
    assert "┌" in (fitted := run(*query).out)
    assert "left out" in " ".join(fitted.split())
    assert "pl" not in fitted
    assert "pl" in run(*query, "--args").out


def test_drawing_is_inside_the_time_limit(monkeypatch):
    """A clock that leaps once the tree is being drawn stands in for a very large tree."""
    from pydcg import limits
    from pydcg.render import diagram

    def leap(tree, labels, args, budget):
        budget.refund(-limits.DEFAULT_TIMEOUT)
        return original(tree, labels, args, budget)

    original = diagram.Diagram
    monkeypatch.setattr(diagram, "Diagram", leap)
    done = run("query", "attachment", "the man kept the dog" + " in the house" * 40, "--limit", "1")
    assert done.status == 3
    assert "time limit" in done.err
