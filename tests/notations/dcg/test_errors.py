"""What a grammar writer is told about faults and likely mistakes."""

import random
import re

import pytest

from pydcg.errors import Error, GrammarError
from pydcg.notations import loads
from pydcg.notations.dcg.bodies import MAX_NESTING
from pydcg.notations.dcg.loader import MAX_FAULTS
from pydcg.notations.dcg.writer import write_program

MISTAKES = [
    ("np --> [kim]", "1:13: missing full stop"),
    ("word(kim)", "1:10: missing full stop"),
    ("a ---> b", "1:9: missing full stop"),
    ("s --> np,", "1:9: this clause ends in , where a full stop"),
    ("s --> np.vp --> v.", "1:9: a full stop needs a space"),
    ("s -> np, vp.", "1:1: a grammar rule is written with -->, not ->"),
    ("n -> [a] ; [b].", "1:1: a grammar rule is written with -->, not ->"),
    ("S -> NP VP.", "1:3: .*not ->.*NLTK"),
    ("s → np.", "1:3: .*not →"),
    ("s -->\\+ a.", "1:3: .*space after -->"),
    ("NP --> n.", "1:1: NP starts with a capital.*Write np"),
    ("s --> NP(sg).", "1:7: NP starts with a capital"),
    ("s --> np vp.", "1:10: missing comma"),
    ("s --> np\n  vp.", "2:3: missing comma"),
    ("s --> np{true}.", "1:9: missing comma before {"),
    ("s --> np (sg).", "1:9: no space"),
    ("s --> .", r"1:7: .*empty body is written \[\]"),
    ("n --> [‘a b’].", "1:8: ‘ is a curly quote"),
    ("n --> [don’t].", "1:11: ’ is a curly quote"),
    ("n --> [don't].", r"1:11: this apostrophe.*'don\\'t'"),
    ("n --> ['a].", "1:8: this quote is not closed"),
    ("n --> ['a\\q'].", r"1:10: unknown escape \\q"),
    ("n --> [a.", r"1:7: this \[ is never closed"),
    ("n --> [a", r"1:7: this \[ is never closed"),
    ("n --> f(a].", r"1:8: this \( is never closed"),
    ("n --> a).", r"1:8: this \) closes no bracket"),
    ("n --> [Mr. Smith].", "1:10: this full stop ends the clause"),
    ("n --> [a.m].", "1:8: a dot with no space"),
    ("n --> [3rd].", "1:8: .*'3rd'"),
    ("n --> [ice cream].", "1:12: missing comma.*quotes"),
    ("n --> [,].", "1:8: .*Quote"),
    ("n --> [a|b].", "1:7: .* is not a list of words"),
    ("n --> 3.", "1:7: the number 3"),
    ("[a] --> n.", "1:1: a rule must start with a nonterminal"),
    ("a ... {b} --> c.", "1:7: only nonterminals and lists"),
    ("a … b --> c.", "1:3: .*three dots"),
    ("np, vp.", "1:1: np, vp is neither a rule nor a clause"),
    ("x(a = b = c).", "1:5: the priority of ="),
    ("# a note", "1:1: a comment starts with %"),
    ("x({|html||<p>|}).", "1:3: quasi-quotations are not supported"),
    (":- op(1300, xfx, a).", "1:4: .*priority"),
    (":- encoding(klingon).", "1:1: unknown encoding"),
    (":- include(nowhere).", "1:12: cannot find the file nowhere"),
    (":- endif.", "1:1: .*no :- if"),
    (":- if(true).", "1:1: .*no :- endif"),
    (":- start(S).", "1:10: .*S is a variable"),
    (":- hide(a/2).", "1:9: hide takes nonterminals"),
    (":- prefers(Keep, in).", "1:12: .*not variables"),
]


def faults(text):
    with pytest.raises(GrammarError) as caught:
        loads(text)
    return caught.value.diagnostics


@pytest.mark.parametrize(("line", "expected"), MISTAKES)
def test_a_mistake_is_named_once_and_hides_no_later_one(line, expected):
    first, second = faults(f"{line}\nfine --> ['Ann'].\nlast --> a b.\n")
    assert re.match(f"<string>:{expected}", str(first), re.DOTALL)
    assert second.position.line_text == "last --> a b."


def test_an_unclosed_comment():
    [fault] = faults("a --> b.\n/* one /* two */\nc --> d.")
    assert str(fault).startswith("<string>:2:1: this comment is never closed")


def test_an_unclosed_block_of_tests():
    assert "no :- end_tests" in faults(":- begin_tests(a).\ns --> [].")[0].message


def test_a_file_of_nonsense_is_given_up_on():
    assert len(faults("a b.\n" * 5000)) == MAX_FAULTS + 1


def test_the_nesting_limit():
    def nested(depth):
        return "s --> " + "([a] ; [b], " * depth + "[]" + ")" * depth + "."

    assert write_program(loads(nested(MAX_NESTING)))
    assert "nested more than" in faults(nested(MAX_NESTING + 1))[0].message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s --> verbb. verb --> [].", "1:7: warning: verbb//0 is not defined; did you mean verb?"),
        ("s --> (np ; []). np(_) --> [].", "1:8: warning: np is called with no arguments, but .* 1 argument"),
        ("n --> dog.", r"1:7: .*put it in a list: \[dog\]"),
        ("s --> n. n :- [dog].", "1:7: .*use --> and not :-"),
        ("s :- n, n. n --> [dog].", "1:1: .*n//0 is a nonterminal.*written with -->, not :-"),
        ("s --> [W], { n(W) }. n(W) --> [W].", "1:12: .*n//1 is a nonterminal.*out of the braces"),
        ("s(N) --> [a], N is 1.", "1:15: .*put it in braces"),
        ("s --> blanks.", "1:7: .*use_module.library.dcg/basics"),
        ("s --> [a], VP.", "1:12: .*VP starts with a capital"),
        ("s --> name.", "1:7: .*Prolog's own name/2"),
        ("n --> [Paris].", "1:8: .*matches any word"),
        ("n --> [a] ; [b] ; [well-known].", "1:20: .*'well-known'"),
        (":- hide(x//0). s --> [].", "1:9: .*no nonterminal x//0 to hide"),
    ],
)
def test_warnings(text, expected):
    [warning] = loads(text).warnings
    assert re.match(f"<string>:{expected}", str(warning), re.DOTALL)


@pytest.mark.parametrize(
    "text",
    [
        ":- use_module(library(dcg/basics)). s --> blanks.",
        ":- dynamic n//0, v/2. s --> n, v.",
        "s --> n. n([a|Rest], Rest).",
        "number(N) --> [N], { number(N), nl }. nl --> [].",
        "n(W) --> [W], { n(W) }. n(dog).",
        "s --> a, trace. a ... trace --> [].",
        "s --> n. term_expansion(x, (n --> [])).",
        ":- start(s). s(_) --> [].",
        "s(Noun) --> [Noun], [_], [X].",
        "s --> [the-det], [dog-n].",
    ],
)
def test_no_false_alarms(text):
    assert loads(text).warnings == ()


SOUND = """:- module(m, [s//1, op(700, xfx, isa)]).
:- start(s(X)). :- hide(n//1, [a]). :- prefers([a], b). :- dynamic d/1. /* note */
:- if(true). s(X isa Y) --> n(X), ( "a" -> [0'b, 'c\\n'] ; \\+ {Y = _{k: 1.5e3}}, ! ). :- endif.
n(f(X)), [y] ... t ---> call(X), [1|X]. % note
d(X) :- X > 0x1F, `q` = -1r3.
"""
PIECES = [*re.findall(r"\w+|[^\w\s]+", SOUND), *"\\'\"`\n\0\ud800é’.|", "0'", ":- ", "end_of_file", "[]", "_"]


def test_damaged_files_raise_only_our_errors():
    rng = random.Random(1)
    loaded = 0
    for _ in range(500):
        parts = re.findall(r"\w+|\s+|.", SOUND)
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(parts))
            parts[place : place + rng.choice([0, 1, 1, 5])] = rng.choices(PIECES, k=rng.randint(0, 2))
        try:
            write_program(loads("".join(parts)))
            loaded += 1
        except Error as error:
            assert str(error)
    assert 20 < loaded < 480
