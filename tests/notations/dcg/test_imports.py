"""Grammars that load other files, modules and libraries."""

import os
import subprocess
import sys

import pytest

import pydcg
from pydcg.errors import GrammarError
from pydcg.notations import load, loads, read_start
from pydcg.notations.dcg.writer import write_body


def start_of(program):
    return write_body(read_start(program, None).body)


@pytest.mark.parametrize(
    "goal", ["include(words)", "consult('words.pl')", "[words, words]", 'ensure_loaded("words"), true']
)
def test_plain_files_are_inlined_once(files, goal):
    words = ":- op(700, xfx, isa). :- ensure_loaded(main). n --> [cat]."
    program = load(files(main=f":- {goal}. s(a isa b) --> n.", words=words))
    [rule] = program.rules["n", 0]
    assert rule.position.source.path.endswith("words.pl")
    assert start_of(program) == "s(_)"


def test_adding_words_to_a_grammar_keeps_its_start(files):
    program = load(files(main=":- include(base). n --> [dog].", base="s --> n. n --> [cat]."))
    assert start_of(program) == "s" and len(program.rules["n", 0]) == 2


def test_a_later_start_overrides_an_included_one(files):
    main = files(main=":- include(base). :- start(n).", base=":- start(s). s --> n. n --> [cat].")
    assert start_of(load(main)) == "n"


@pytest.mark.parametrize("name", ["pydcg(relatives)", "relatives"])
def test_a_bundled_grammar_can_be_extended(files, name):
    program = load(files(relatives=f":- include({name}). extra --> [zebra]."))
    assert program.extraposition and set(program.rules) == {*load("relatives").rules, ("extra", 0)}


def test_an_include_cycle_is_refused(files):
    with pytest.raises(GrammarError, match=r"other\.pl:1:12: main\.pl includes itself"):
        load(files(main=":- include(other).", other=":- include(main)."))


def test_faults_in_every_file_are_reported(files):
    with pytest.raises(GrammarError) as caught:
        load(files(main=":- include(other).\na b.\n:- [nowhere].", other="c d."))
    places = [str(each.position).rpartition(os.sep)[2] for each in caught.value.diagnostics]
    assert places == ["other.pl:1:3", "main.pl:2:3", "main.pl:3:5"]


def test_modules_give_their_exports(files):
    main = files(
        main=":- use_module(outer). s(X) --> n(X), {X = (_ isa _)}.",
        outer=":- encoding(utf8). :- module(outer, [p/1]). :- reexport([inner, outer]). p(1).",
        inner=":- module(inner, [n//1, op(700, xfx, isa)]). n(cat isa noun) --> [cat].",
    )
    program = load(main)
    assert not program.imported and not program.warnings and not program.opaque
    assert list(program.rules) == [("s", 1), ("n", 1)] and list(program.clauses) == [("p", 1)]


def test_import_lists():
    assert loads(":- use_module(library(dcg/basics), [blanks//0]).").imported == {("blanks", 2)}
    renamed = loads(":- use_module(library('dcg/basics'), except([blanks//0 as gap, eos//0])).")
    assert renamed.libraries == {"dcg/basics"}
    assert renamed.imported & {("gap", 2), ("blanks", 2), ("eos", 2), ("eol", 2)} == {("gap", 2), ("eol", 2)}


def test_library_operators():
    assert loads(":- use_module(library(clpfd)). s(X) --> {X #> 1}.").syntax.infix["#>"] == (700, "xfx")


def test_prologs_predicates_serve_as_undefined_nonterminals():
    program = loads("s --> select(a), sort, length, trace. length --> []. x ... trace --> [].")
    assert program.imported == {("select", 3), ("sort", 2)}
    assert pydcg.loads("s --> select(a), [b].").parse("b a", tokens="space").count() == 1


def test_files_run_with_their_siblings_conditions_and_dicts(files):
    main = files(
        main=""":- use_module(numbers).
        s(Total) --> digit(N), sign(S), {D = _{n: N}, Total is S * D.n}.
        :- if(current_predicate(nothing/0)). sign(1) --> [x]. :- else. sign(-1) --> [x]. :- endif.""",
        numbers=":- module(numbers, [digit//1]). digit(2) --> [two].",
    )
    with pytest.warns(pydcg.GrammarWarning, match="only Prolog can decide"):
        grammar = pydcg.load(main)
    assert [parse.bindings for parse in grammar.parse("two x", start="s(T)")] == [{"T": -2}]


def test_a_pure_grammar_loads_without_swi_prolog(files, tmp_path):
    main = files(main=":- use_module(library(lists)). s --> [a].")
    command = [sys.executable, "-m", "pydcg", "query", main, "a", "--count"]
    run = subprocess.run(command, env={**os.environ, "PATH": str(tmp_path)}, capture_output=True, text=True)
    assert (run.returncode, run.stdout.strip()) == (0, "1")
