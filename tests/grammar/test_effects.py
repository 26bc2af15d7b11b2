import pytest

import pydcg
from pydcg.compiler.side_effects import needs_own_process
from pydcg.grammar.effects import calls_of
from pydcg.notations import read_start

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")


def effect(text):
    program = pydcg.loads(text).program
    return calls_of(program).effect(read_start(program, None).body)


@pytest.mark.parametrize(
    "text",
    [
        "s --> [W], { member(W, [see, write, open]) }.",
        "s --> [W], { reading(W) }.  reading(book).",
        "s --> [W], { seen(W) }.  :- dynamic seen/1.",
        "s ---> open, [a], close.  open ... close ---> [].",
        "s --> [a].  main :- write(hello), assertz(done).",
        "s --> [W], { format(atom(_), '~w', [W]), with_output_to(string(_), write(W)) }.",
        "s --> [W], { list_to_assoc([a-1], A), get_assoc(W, A, _), put_assoc(b, A, 2, _) }.",
        "s --> many(v(see)).  many(G) --> [] ; call(G), many(G).  v(W) --> [W].",
        "s --> [W], { G = known(W), G }.  known(a).  main :- write(hello).",
    ],
)
def test_a_name_that_is_not_called_is_no_side_effect(text):
    assert effect(text) is None


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("s --> t.  t --> [W], { note(W) }.  note(W) :- \\+ \\+ assertz(word(W)).", "assertz"),
        ("s --> [W], { maplist(write, [W]) }.", "write"),
        ("s --> [W], { forall(member(X, [W]), print(X)) }.", "print"),
        ("s --> [W], { maplist([X]>>writeln(X), [W]) }.", "writeln"),
        ("s --> [W], { twice(write, W) }.  twice(G, X) :- call(G, X), call(G, X).", "write"),
        ("s --> run(({ nl }, [a])).  run(Body) --> Body.", "nl"),
        ("s --> [W], { phrase(t, [W]) }.  t --> [W], { write(W) }.", "write"),
        ("s --> [W], { action(W, G), G }.  action(hi, write(hello)).", "write"),
        ("s --> [N], { N > random(6) }.", "random"),
        ("s --> t.  t(S, S) :- format('~w', [S]).", "format"),
        (":- use_module(library(dcg/high_order)).  s --> sequence(t, _).  t(W) --> [W], { nl }.", "nl"),
        (":- dynamic p/0.  s --> { p }.  learn :- assertz((p :- nl)).", "nl"),
    ],
)
def test_whatever_can_be_called_counts(text, name):
    assert effect(text)[0] == name


def test_only_a_goal_that_changes_the_process_gets_one_of_its_own():
    assert not needs_own_process(pydcg.loads("s --> [W], { member(W, [see, tell, open]) }.").program)
    assert needs_own_process(pydcg.loads("s --> [a].  main(File) :- see(File).").program)
