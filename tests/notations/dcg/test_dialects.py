"""Files for other versions and other Prologs, and files that swipl loads in spite of their faults."""

import subprocess

import pytest

import pydcg
from pydcg.notations import loads
from pydcg.notations.dcg.libraries import read_index
from pydcg.notations.dcg.likely_start import better_start
from pydcg.terms.reader import read_term
from tests.support.cli import run_merged

DCGS = ":- use_module(library(dcgs)). "


def values(grammar, text, start="s(X)", **options):
    return [parse.bindings["X"] for parse in grammar.parse(text, start=start, **options)]


def test_both_forms_of_the_autoload_index():
    old = "index((select), 3, lists, lists).\nindex((listing), 0, prolog_listing, listing).\n"
    new = """index(select(?,?,?), lists, lists).
index(:(op,op(700,xfx,in)), bounds, bounds).
index(:(public,unit_module(_,_)), plunit, plunit).
index(listing, prolog_listing, listing).
"""
    assert (
        list(read_index(old))
        == list(read_index(new))
        == [(("select", 3), "lists"), (("listing", 0), "listing")]
    )


@pytest.mark.parametrize("text", ["1.0e+10", "1.0e10", "1e+10", "1.0E+10", "10000000000.0"])
def test_exponents_of_every_version(text):
    assert read_term(text).term == 1e10


SINGLE_SIDED = """
n(sg) ==> [cat].
n(N), integer(N) ==> [cats], n(sg).
peek(X), [X] ==> [X].
peek(_) ==> [].
"""


def test_single_sided_rules_match_and_commit():
    grammar = pydcg.loads(SINGLE_SIDED)
    assert grammar.parse("cats cat", start="n(2)")[0].tree[1].label == "n"
    assert not grammar.parse("cats cat", start="n(sg)")
    assert values(grammar, "a", "peek(X), [a]") == ["a"]
    assert not grammar.parse("", start="peek(_)")
    with pytest.raises(pydcg.GoalError, match=r"(?i)no rule matches"):
        grammar.parse("cat", start="n(_)").count()


def test_a_file_may_have_its_own_double_arrow():
    assert list(pydcg.loads(":- op(700, xfx, ==>). a ==> b.").program.clauses) == [("==>", 2)]


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_scryers_sequences(parser):
    grammar = pydcg.loads(DCGS + 's(X) --> ..., "<", seq(X), ">", ... .')
    assert values(grammar, "a<bc>d", parser=parser) == [["b", "c"]]
    assert grammar.parse("<bc>", parser=parser)[0].tree[2].children == ("b", "c")


def test_scryers_libraries(files):
    main = files(
        main=""":- use_module(library(charsio)). :- use_module(library(dcgs)). :- use_module(library(clpz)).
        :- use_module([library(reif), library(lists), library(si), library(format), digits]).
        s(X) --> n(A), [C], n(B), { if_(memberd_t(C, "+&"), #X #= A + B, X #= A - B), integer_si(X) }.
        echo(X) --> { phrase(format_("~w~s", [X, "!"]), Cs) }, seqq([Cs]).""",
        digits=""":- module(digits, [n//1]). :- use_module(library(charsio)).
        n(0) --> "nil".
        n(N) --> [C], { char_type(C, decimal_digit), number_chars(N, [C]) }.""",
    )
    for grammar in (pydcg.load(main), pydcg.load(main, sandbox=True)):
        assert [values(grammar, text) for text in ("1+2", "nil-2", "a+2")] == [[3], [-2], []]
    assert pydcg.load(main).parse("hi!", start="echo(hi)")


def test_scryer_reads_a_file_as_characters(tmp_path):
    (tmp_path / "input").write_text("ab")
    grammar = pydcg.loads(DCGS + ":- use_module(library(pio)). s(X) --> seq(X).")
    found = grammar.query("phrase_from_file(s(X), F)", inputs={"F": str(tmp_path / "input")})
    assert list(found) == [{"X": ["a", "b"]}]


def test_a_branch_for_scryer_changes_nothing():
    text = f':- if(current_prolog_flag(dialect, scryer)). {DCGS} :- endif. s(X) --> "a", {{ X = "b" }}.'
    assert values(pydcg.loads(text), "a") == [pydcg.String("b")]


def test_a_variable_used_once_as_a_nonterminal_is_a_warning():
    with pytest.warns(pydcg.GrammarWarning, match="Kind starts with a capital"):
        grammar = pydcg.loads("s --> [ok]. decl(Name) --> Kind, [Name].")
    assert grammar.parse("ok")


@pytest.mark.parametrize(
    "bad", ["w(a b).", "w(c)\nw(d).", "w([e).", "w(f) :- .", "w(g) --> 1.", "w(h)).", ":- include(absent)."]
)
def test_skipping_keeps_the_clauses_that_swipl_keeps(files, bad):
    main = files(main=f"w(1).\n{bad}\nw(2).\n")
    with pytest.raises(pydcg.GrammarError):
        pydcg.load(main)
    with pytest.warns(pydcg.GrammarWarning, match="skipped"):
        grammar = pydcg.load(main, skip_bad_clauses=True)
    command = ["swipl", "-g", "forall(w(X), writeln(X))", "-t", "halt", main]
    kept = subprocess.run(command, capture_output=True, text=True).stdout.split()
    assert [str(each["X"]) for each in grammar.query("w(X)")] == ["1", "2"]
    assert kept == ["1", "2"] or "include" in bad  # there swipl gives up on the rest of the file


def test_skipping_on_the_command_line(files):
    main = str(files(main="s --> [a] [b].\ns --> [a]."))
    assert run_merged("query", main, "a", "--count", "--skip-bad-clauses").endswith("\n1\n")


def test_a_clause_for_a_protected_built_in_is_ignored():
    with pytest.warns(pydcg.GrammarWarning, match="number/1 is built in"):
        grammar = pydcg.loads("s --> [W], { number(W) }. number(one).")
    assert [bool(grammar.parse([word])) for word in ("one", 1)] == [False, True]


def test_the_lines_of_a_message_are_no_start():
    assert pydcg.loads("detail(W) --> ['~p'-[W]]. detail(_) --> [nl]. s --> [hello].").parse("hello")


@pytest.mark.parametrize(
    ("text", "better"),
    [
        ("ws --> []. other --> [x]. s --> ws, [a].", "s"),
        (":- module(m, [s//0]). t --> u. u --> [b]. s --> [a].", "s"),
        ("token --> [a]. s --> [W], { phrase(token, [W]) }.", "s"),
        ("item --> [a]. s --> twice(item). twice(G) --> G, G.", "s"),
        ("det --> [the]. s --> np. np --> [kim].", "s"),
        ("s --> np. np --> [kim]. unused --> np.", None),
        ("s --> [a]. t --> [b].", None),
    ],
)
def test_a_helper_as_first_rule_has_a_better_start(text, better):
    assert better_start(loads(text)) == (better and (better, 0))


def test_a_rejection_names_the_better_start(files):
    main = files(main=":- module(m, [s//0]). t --> u. u --> [b]. s --> [a].")
    assert "--start s" in run_merged("query", str(main), "a")


@pytest.mark.parametrize(
    ("library", "goal", "value"),
    [
        ("lambda", r"maplist(\C^D^char_code(C, D), Cs, X)", [97, 98, 97]),
        ("lambda", r"maplist(X+\_^(X = 1), Cs)", 1),
        ("lambda", r"maplist(\C^(_ = C), Cs), foldl(\_^A^B^(B is A + 1), Cs, 0, X)", 3),
        ("lists", "list_max([1, 2], A), list_min([1, 2], B), transpose([[A], [B]], X)", [[2, 1]]),
        ("lists", "reverse(Cs, [X|_])", "a"),
        (
            "reif",
            "tpartition(=(a), Cs, A, B), tmember_t(=(b), B, T), X = [A, B, T]",
            [["a", "a"], ["b"], "true"],
        ),
        ("between", "length(Cs, N), numlist(N, X)", [1, 2, 3]),
        ("charsio", "Cs = [C|_], write_term_to_chars(f(C), [], X)", list("f(a)")),
        ("debug", "* fail, X = Cs", list("aba")),
        ("tabling", "X = Cs", list("aba")),
    ],
)
def test_more_of_scryers_libraries(library, goal, value, capfd):
    grammar = pydcg.loads(f"{DCGS} :- use_module(library({library})). s(X) --> seq(Cs), {{ {goal} }}.")
    assert values(grammar, "aba") == [value]
    assert not capfd.readouterr().err
