"""Rules, clauses and pydcg's directives, from text to `Program` and back."""

import random

import pytest

from pydcg.grammar.program import Program
from pydcg.grammar.rules import Call, Choice, Clause, Conditional, Cut, Goal, NonTerminal, Not, Terminal
from pydcg.notations.dcg import reader as dcg
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.simple_clauses import SimpleClauses
from pydcg.notations.dcg.writer import write_body, write_program
from pydcg.source import Source, notation_of_file
from pydcg.terms.model import Compound, String, Var
from pydcg.terms.reader import read_term
from pydcg.terms.syntax import Syntax


def read(text, name="g.pl"):
    return dcg.read(Source(name, text, notation_of_file(name)))


def body(text, before=""):
    return read(f"{before} s(X) --> {text}.").items[-1].body


def kinds(elements):
    return [type(element) for element in elements]


def test_each_kind_of_element():
    elements = body("a, [b], {c}, !, \\+ d, (e ; f), (g -> h), X, call(i, 1), m:j, [k|X], [], {}, l()")
    assert kinds(elements) == [
        *(NonTerminal, Terminal, Goal, Cut, Not, Choice, Conditional),
        *(Call, Call, Call, Call, NonTerminal),
    ]
    assert elements[-1].term == "l"


def test_a_condition_takes_the_later_branches_as_its_else():
    [choice] = body("a | b *-> c ; d ; e")
    [conditional] = choice.branches[1]
    assert len(choice.branches) == 2 and conditional.soft
    assert write_body(conditional.otherwise) == "d ; e"


@pytest.mark.parametrize(
    ("flag", "expected"), [("string", [97, 98]), ("codes", [97, 98]), ("chars", ["a", "b"])]
)
def test_string_literals_follow_the_flag(flag, expected):
    elements = body('"ab"', f":- set_prolog_flag(double_quotes, {flag}).")
    assert [(each.term, each.literal) for each in elements] == [(term, True) for term in expected]


def test_only_literals_make_a_grammar_read_characters():
    elements = body('[97, "a", 0\'a], `a`')
    assert [(each.term, each.literal) for each in elements] == [
        *((97, False), (String("a"), False)),
        *((97, True), (97, True)),
    ]


def test_nonterminals_have_positions():
    for text in ("s -->\n  a, [x],\n  b(1).", "s -->\n  a, {x},\n  b(1)."):
        first, _, last = read(text).items[0].body
        assert (str(first.position), str(last.position)) == ("g.pl:2:3", "g.pl:3:3")


def test_long_bodies_need_no_recursion():
    assert len(body(", ".join(["{a}"] * 3000))) == 3000
    assert len(body(" ; ".join(["[a]"] * 3000))[0].branches) == 3000


def test_a_comma_on_the_left_pushes_back_in_a_dcg_and_extraposes_in_an_xg():
    [plain], [moved] = read("a, [b] --> c.").items, read("a, [b] --> c.", "g.xg").items
    assert (kinds(plain.pushback), plain.extraposed) == ([Terminal], ())
    assert (moved.pushback, [each.adjacent for each in moved.extraposed]) == ((), [True])


@pytest.mark.parametrize(
    "rule", ["x ---> y.", "x ... y --> z.", ":- op(1200, xfx, --->), op(1001, xfy, ...). x ... y ---> z."]
)
def test_a_later_rule_makes_the_whole_file_an_xg(rule):
    program = read(f"a, b --> c.\n{rule}")
    assert program.extraposition and program.items[0].extraposed and ("x", 0) in program.rules


def test_extraposed_symbols_keep_their_order_and_marks():
    program = read("a, b ... [c, d], e(X) ... f ---> g(X).")
    assert [each.adjacent for each in program.items[0].extraposed] == [True, False, True, True, False]
    assert program.syntax == Syntax()


def test_dots_stay_a_nonterminal():
    program = read("... --> [] | [_], ... .\ns --> ..., \\+ ..., ... .")
    assert not program.extraposition and list(program.rules) == [("...", 0), ("s", 0)]


@pytest.mark.parametrize(
    "text",
    [
        ":- op(1200, xfx, --->). s ---> np, vp.",
        ":- op(700, xfx, --->). s ---> [np, vp].",
        ":- op(1200, xfx, --->), op(1001, xfy, ...). a ... b ---> c. rule(X, Y) :- (X ---> Y).",
    ],
)
def test_a_files_own_arrow_is_data(text):
    program = read(text)
    assert not program.extraposition and not program.rules and ("--->", 2) in program.clauses


def test_clauses_of_every_kind():
    program = read("a. b :- c. d(X), X > 0 => e. {f} :- g. ?- h. prolog:message(x) --> [y].")
    assert list(program.clauses) == [("a", 0), ("b", 0), ("d", 1), ("{}", 1), ("-->", 2)]
    assert [each.goal for each in program.directives] == ["h"] and not program.rules


def test_our_directives_become_fields():
    program = read(
        """:- start(t). :- start((s(N), t(_M))).
        :- hide(open//0, [t, close]). :- prefers([keep, put], in).
        s(_) --> open, t, close. t --> []. t(_) --> []. open ... close --> []."""
    )
    assert not program.directives and not program.warnings
    assert list(program.start.variables) == ["N"] and len(program.start.body) == 2
    assert program.hidden == {("open", 0), ("close", 0), ("t", 0), ("t", 1)}
    assert program.preferences == {("keep", "in"), ("put", "in")}


def test_a_files_own_start_predicate_is_left_to_it():
    program = read(":- start(s). s --> []. start(_).")
    assert program.start is None and len(program.directives) == 1


def test_plunit_blocks_are_left_out():
    program = read(
        ":- begin_tests(a). :- op(9, fy, p). helper --> [x]. test(p b). :- end_tests(a). s --> []."
    )
    assert [item.head for item in program.items] == ["s"] and program.syntax == Syntax()


def test_conditional_compilation():
    program = read(
        """:- if(current_prolog_flag(dialect, sicstus)). a --> [] [].
           :- if(true). b --> []. :- else. c --> []. :- endif.
        :- elif((exists_source(library(lists)), \\+ fail)). d --> [].
        :- else. e --> []. :- endif. f --> []."""
    )
    assert [item.head for item in program.items] == ["d", "f"] and not program.opaque


def test_a_condition_that_needs_prolog_is_left_to_it():
    program = read(":- if(fail). a. :- elif(odd). b. :- else. c --> []. :- endif.")
    assert " ".join(write_program(program).split()) == ":- if(odd). b. :- else. c --> []. :- endif."
    assert program.opaque and not program.rules and len(program.warnings) == 1


@pytest.mark.parametrize(
    ("text", "opaque"),
    [
        (":- dynamic(a/1), discontiguous(b/1). c :- assertz(a(1)).", False),
        (":- initialization(main). main :- writeln(hello).", False),
        (":- forall(member(W, [a]), assertz(word(W))).", True),
        (":- initialization(fill). fill :- maplist(assertz, [word(a)]).", True),
        ("user:term_expansion(a, b).", True),
        (":- use_module(elsewhere(lexicon)).", True),
        ("s(D) --> [W], {W = D.word}.", True),
    ],
)
def test_opaque_files(text, opaque):
    assert read(text).opaque is opaque


def random_clause(rng):
    def pick(*options):
        return rng.choice(options)

    def listed(part):
        return pick(",", ", ", " ,\n").join(part() for _ in range(rng.randint(1, 3)))

    def atomic():
        return pick("a", "X", "_", "_Y", "É", "é", "猫", "12", "'a, (b]'", "''", "is", "table")

    def category():
        name = pick("np", "é", "'N P'", "dynamic", "called")
        return pick(name, f"{name}({listed(lambda: pick(atomic(), f'f({listed(atomic)})'))})")

    return (
        category() + pick("", " --> " + listed(lambda: pick(category(), f"[{listed(atomic)}]", "[]"))) + "."
    )


def test_the_short_cut_reads_as_the_general_reader_does():
    rng = random.Random(1)
    for text in (random_clause(rng) for _ in range(500)):
        source = Source("g.pl", text)
        [quick], end = SimpleClauses(source).read(0)
        clause = read_term(text)
        reader = RuleReader(Syntax(), clause)
        assert end == len(text)
        if isinstance(quick, Clause):
            assert write_body((NonTerminal(quick.head),)) == write_body((NonTerminal(clause.term),))
        else:
            slow = reader.rule(clause.term, extraposition=False)
            assert write_program(Program(source, [quick])) == write_program(Program(source, [slow]))


@pytest.mark.parametrize("text", ["a(b,).", "a --> b, .", "a --> [b,].", "a --> b c.", "a(1.5).", "a(0'b)."])
def test_the_short_cut_leaves_the_rest_alone(text):
    assert SimpleClauses(Source("g.pl", text)).read(0) == ([], 0)


WRITTEN = """\
:- module(m, [s//1, op(700, xfx, likes)]).
:- use_module(library(clpfd)).
:- start((s(X), t)).
:- hide(t//0).
:- prefers(keep, in).

s(X likes Y) --> t, ([a, X] ; \\+t, ! ; t -> "ab" ; {Y #= 1+2}), call(t, _).

t --> [].
t --> (table), ... .

:- set_prolog_flag(double_quotes, chars).

u, [x] --> "ab", ((t -> t), [] ; t).

v('$VAR'(1), _Unused, 'New York') :- w ; x.
"""


@pytest.mark.parametrize(
    "text", [WRITTEN, "a, b ... [c] ... d(X) ---> e(X).\n", "np[agr=A] --> n[agr=A, +count].\n"]
)
def test_programs_are_written_as_they_were_read(text):
    assert write_program(read(text)) == text


def test_fields_with_no_directive_behind_them_are_declared():
    program = read("s(likes(a, b)) --> [].")
    program.syntax.add_operator(700, "xfx", "likes")
    assert write_program(program) == ":- op(700, xfx, likes).\n\ns(a likes b) --> [].\n"


def test_variables_get_distinct_readable_names():
    first, second, made = Var("X"), Var("X"), Var()
    term = Compound("f", (first, second, made, Var(), first, second, made))
    assert write_body((NonTerminal(term),)) == "f(X, A, B, _, X, A, B)"
