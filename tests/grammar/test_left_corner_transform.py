from collections import Counter

import pytest

import pydcg
from pydcg.grammar import left_corner_transform
from pydcg.grammar.left_corner_transform import remove_left_recursion
from pydcg.notations.dcg.writer import write_program
from pydcg.terms.writer import writeq
from tests.support.examples import clauses, examples
from tests.support.random_grammars import brute_force, random_grammar, sentences
from tests.support.recursion import left_recursive

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")


def transformed(text):
    """The printed grammar, loaded again, and what the transform had to say."""
    program = pydcg.loads(text).program
    result = remove_left_recursion(program)
    return pydcg.loads(write_program(result)), result.warnings[len(program.warnings) :]


def lines(text):
    return [line for line in transformed(text)[0].program.source.text.split("\n") if line]


def test_the_textbook_rewrite():
    assert lines("a --> a, [beta] ; [alpha].") == [
        "a --> [alpha], a_rest.",
        "a_rest --> [beta], a_rest.",
        "a_rest --> [].",
    ]


def test_an_unchanging_argument_is_passed_once_and_names_are_fresh():
    assert lines("n(N) --> n(N), n_rest. n(sg) --> [dog]. n_rest --> [here].")[:3] == [
        "n(sg) --> [dog], n_rest2(sg).",
        "n_rest2(N) --> n_rest, n_rest2(N).",
        "n_rest2(_) --> [].",
    ]


def test_arithmetic_keeps_its_associativity_and_inherited_arguments():
    grammar, _ = transformed("""
        e(Unit, V) --> e(Unit, A), [-], n(Unit, B), {V is A - B}.
        e(Unit, V) --> n(Unit, V).
        n(Unit, V) --> [N], {V is N * Unit}.
    """)
    assert not left_recursive(grammar.program)
    assert [parse.bindings for parse in grammar.parse([10, "-", 3, "-", 2], "e(2, V)")] == [{"V": 10}]


@pytest.mark.parametrize(
    ("text", "sentence", "count"),
    [
        ("np --> det, [airport] ; [atlanta]. det --> [the] ; np, [s].", "atlanta s airport s airport", 1),
        ("h --> m, h, [b] ; [a]. m --> [] ; [m].", "m a b b", 2),
        ("a --> a, a, [x] ; [].", "x x x", 5),
        ("s --> wh, np. wh ... np --> [who]. np --> np, [too] ; [kim].", "who too too", 1),
        ("s --> a, t, t. a ... t --> a, [x]. a --> [y].", "y x x", 1),
    ],
)
def test_indirect_hidden_and_extraposing_recursion(text, sentence, count):
    grammar, warnings = transformed(text)
    assert not warnings
    assert not left_recursive(grammar.program)
    assert grammar.parse(sentence).count() == pydcg.loads(text).parse(sentence).count() == count


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ("a --> a, [x], !.", "cut"),
        ("a --> a.", "derive itself"),
        ("a --> {nb_getval(on, yes)}, a, [x].", "must run first"),
    ],
)
def test_what_cannot_be_removed_stays_with_a_located_warning(rules, reason):
    grammar, [warning] = transformed(f"{rules}\na --> [y].\nb --> b, [x] ; [y].")
    assert reason in warning.message
    assert warning.position.line == 1
    assert left_recursive(grammar.program) == {("a", 0)}


def test_a_cycle_that_arguments_prevent_is_rewritten_with_a_note():
    grammar, [note] = transformed("a(_) --> [y].\na(G) --> a(G), b(no).\nb(yes) --> [].\nb(no) --> [x].")
    assert (note.severity, note.position.line) == ("note", 2)
    assert grammar.parse("y x x", start="a(_)").count() == 1
    assert ("a", 1) not in left_recursive(grammar.program)


def test_random_grammars_keep_their_answers():
    compared = 0
    for seed in range(90):
        random = random_grammar(seed, extraposition=not seed % 3)
        if not left_recursive(pydcg.loads(random.text).program):
            continue
        grammar, warnings = transformed(random.text)
        assert warnings or not left_recursive(grammar.program), seed
        for tokens in [] if warnings else sentences(3):
            expected = brute_force(random, tokens, max_steps=100)
            if expected.complete and None not in expected.answers:
                roots = (parse.tree for parse in grammar.parse(tokens, random.start, "earley"))
                answers = [
                    writeq(pydcg.Compound("s", root.args) if root.args else "s", names={}) for root in roots
                ]
                assert Counter(answers) == Counter(expected.answers), (seed, tokens)
                compared += bool(answers)
    assert compared > 30


def test_the_worked_example_is_what_the_transform_gives():
    ((rules, shown),) = examples(left_corner_transform)
    assert clauses(write_program(remove_left_recursion(pydcg.loads(rules).program))) == clauses(shown)
