"""Errors raised by goals, and the sandbox."""

import pytest

import pydcg
from pydcg.errors import GoalError
from tests.support.prolog import depth_first, trees


def error_of(action):
    with pytest.raises(GoalError) as raised:
        action()
    return raised.value


@pytest.mark.parametrize("how", ["count", "exists"])
def test_an_error_names_the_users_rule(how):
    grammar = "s --> e, [z].\ne --> e, [W], { atom(W) },\n  { _ is W + 1 }.\ne --> [a].\n"
    error = error_of(getattr(depth_first(grammar, "a b"), how))
    assert (error.line, error.column) == (3, 3)
    assert "arithmetic needs a number, but got b" in str(error)
    assert "in e//0" in str(error)
    assert "__" not in str(error) and "pydcg" not in str(error)


def test_an_error_in_a_clause_names_its_callers():
    error = error_of(depth_first("s --> { p(1) }.\np(X) :- q(X), true.", "").count)
    assert error.line == 2
    assert "unknown procedure q/1" in str(error)
    assert "in p/1, called from s//0 (<string>:1)" in str(error)


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("_ is 1 / 0", "division by zero"),
        ("atom_length(_, _)", "atom_length/2: Arguments are not sufficiently instantiated"),
        ("throw(my(ball))", "uncaught exception: my(ball)"),
        ("halt(3)", "called halt(3)"),
        ("abort", "abort"),
        ("trace", "--trace"),
        ("must_be(integer, a)", "integer"),
    ],
)
def test_messages(goal, message):
    grammar = pydcg.loads(f"s --> [a].\ns --> [b], {{ {goal} }}.")
    error = error_of(depth_first(grammar, "b").exists)
    assert message in str(error)
    assert trees(grammar, "a") == ["(s a)"]


def test_an_error_in_a_library_names_the_rule_that_called_it():
    grammar = ":- use_module(library(dcg/high_order)).\ns --> t, [a].\nt --> sequence(_, _)."
    assert error_of(depth_first(grammar, "a").exists).line == 3


def test_parses_before_an_error_are_kept_and_the_error_is_not_forgotten():
    parses = depth_first("s(X) --> { between(1, 9, N), X is 1 / (7 - N) }.", "")
    assert parses.get(5) is not None
    error_of(lambda: parses.get(6))
    error_of(lambda: parses.get(6))


@pytest.mark.parametrize("body", ["{ 1 }", f"t({', '.join('a' * 1100)})"], ids=["number", "arity"])
@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_a_rule_that_prolog_refuses_is_an_error(body):
    assert error_of(depth_first(f"s --> [a].\ns --> {body}, !.", "a").count).line == 2


def test_a_goal_that_cannot_be_read():
    with pytest.raises(pydcg.UsageError):
        pydcg.loads("t.").query("foo(")
