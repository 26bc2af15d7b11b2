"""What one grammar loads does not change how another's goals behave."""

import pytest

import pydcg
from pydcg.compiler.side_effects import SHARED_LIBRARIES
from pydcg.swipl.process import SHARED
from tests.support.prolog import swipl

PROCESS = """
:- use_module(library(debug)).  % others load it, and it rewrites only optimised code
hook(Module:Head) :-
    member(Module, [user, system]),
    member(Name/Arity, [term_expansion/2, term_expansion/4, goal_expansion/2, goal_expansion/4, exception/3]),
    functor(Head, Name, Arity).
state(Clauses-Operators) :-
    findall(Clause, (hook(Hook), clause(Hook, _, Clause)), Clauses),
    setof(op(P, T, N), current_op(P, T, user:N), Operators).
changes(Library) :- state(Before), use_module(elsewhere:library(Library)), \\+ state(Before).
"""


@pytest.fixture(autouse=True)
def fresh_worker():
    SHARED.stop()


def outcome():
    """Once apply_macros is loaded, which clpfd does, `phrase/2` stops checking that it has a list."""
    try:
        return list(pydcg.loads('w --> "ok".').query('phrase(w, "ok")'))
    except pydcg.GoalError:
        return "error"


@pytest.mark.parametrize(
    ("text", "goal", "sandbox"),
    [
        (":- use_module(library(clpfd)).", "X #> 0", False),
        ("t.", "use_module(library(clpfd))", False),
        ("t.", "safe_goal(true)", False),  # the autoloader's doing
        ("t.", "t", True),
    ],
)
def test_a_library_changes_no_other_grammar(text, goal, sandbox):
    assert outcome() == "error"
    assert list(pydcg.loads(text).query(goal, sandbox=sandbox))
    assert outcome() == "error"


def test_the_libraries_of_the_shared_worker_leave_it_alone(tmp_path):
    libraries = ", ".join([*sorted(SHARED_LIBRARIES), "clpfd"])
    done = swipl(tmp_path, PROCESS, f"forall((member(L, [{libraries}]), changes(L)), writeln(L))")
    assert (done.stdout, done.stderr) == ("clpfd\n", "")
