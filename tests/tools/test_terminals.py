import pytest

from pydcg.notations import loads, read_start
from pydcg.tools.terminals import unmatchable_terminals


@pytest.mark.parametrize(
    ("rules", "terminals"),
    [
        (
            "s --> [''], ['the '], ['New  York'], ['New York'], ['p.m.'], [f(x)], [1].",
            ["''", "'the '", "'New  York'"],
        ),
        ('s --> "a", [b], [0\'c].', ["b"]),
        (':- set_prolog_flag(double_quotes, chars). s --> "a", [b], [cd], [1].', ["cd", "1"]),
        ('s --> t, [mark]. t, [mark] --> "a".', []),
        ('s --> t, [word]. t, [W] --> "a", { W = word }.', []),
        ('s --> "a", { phrase(t, [word]) }. t --> [word].', []),
    ],
)
def test_terminals_that_no_token_matches(rules, terminals):
    program = loads(rules)
    found = [each.message for each in unmatchable_terminals(program, read_start(program, None))]
    assert found == [f"no token can match the terminal {each}" for each in terminals]
