"""Operators and paths that only Prolog can know, and that it is asked for no more than those."""

import pytest

import pydcg

RULE = "s(A ~> B) --> [A, to, B]."
OPS = ":- module(ops, [op(700, xfx, ~>)])."
HERE = ":- prolog_load_context(directory, D), directory_file_path(D, lib, L),"

WAYS = {
    "user:Op": {"main": ":- use_module(ops).", "ops": ":- module(ops, []). :- op(700, xfx, user:(~>))."},
    "user:op": {"main": ":- use_module(ops).", "ops": ":- module(ops, []). :- user:op(700, xfx, [~>])."},
    "further down": {
        "main": ":- module(main, []). :- use_module(m).",
        "m": ":- module(m, []). :- use_module(ops).",
        "ops": ":- module(ops, [op(700, xfx, user:(~>))]).",
    },
    "forall": {"main": ":- forall(member(O, [~>, <~]), op(700, xfx, O))."},
    "variable": {"main": ":- O = (~>), op(700, xfx, O)."},
    "maplist": {"main": ":- module(main, []). :- maplist(op(700, xfx), [~>])."},
    "clause": {"main": "declare :- op(700, xfx, ~>). :- declare."},
    "data": {"main": "todo(op(700, xfx, ~>)). :- todo(G), G."},
    "expansion": {"main": "term_expansion(arrow(O), (:- op(700, xfx, O))). arrow(~>)."},
    "imported": {
        "main": ":- use_module(m). :- go.",
        "m": ":- module(m, [go/0]). go :- op(700, xfx, user:(~>)).",
    },
    "in a module": {"main": ":- use_module(m).", "m": ":- module(m, []). :- O = (~>), op(700, xfx, user:O)."},
    "library path": {
        "main": f"{HERE} asserta(user:file_search_path(library, L)). :- use_module(library(ops)).",
        "lib__ops": OPS,
    },
    "alias": {
        "main": f"{HERE} asserta(user:file_search_path(my, L)). :- use_module(my(ops)).",
        "lib__ops": OPS,
    },
    "pack": {
        "main": f"{HERE} attach_packs(L). :- use_module(library(ops)).",
        "lib__arrows__pack": "name(arrows). version('1.0.0').",
        "lib__arrows__prolog__ops": OPS,
    },
}


@pytest.mark.parametrize("way", WAYS)
def test_an_operator_is_known_however_it_is_declared(files, way, capfd):
    grammar = pydcg.load(files(**WAYS[way] | {"main": f"{WAYS[way]['main']}\n{RULE}"}))
    [parse] = grammar.parse("a to b", start="s(X)")
    assert parse.bindings["X"] == pydcg.Compound("~>", ("a", "b"))
    assert not capfd.readouterr().err


def test_a_goal_may_change_how_a_readable_clause_is_read():
    grammar = pydcg.loads(":- forall(member(O, [-]), op(500, xfy, O)). s(1 - 2 - 3) --> [].")
    assert grammar.parse("", start="s(-(X, _))")[0].bindings == {"X": 1}


def test_files_on_a_search_path_have_subtrees(files):
    main = files(
        main=f"""{HERE} asserta(user:file_search_path(my, L)).
            :- use_module(my(m)). :- include(my(w)). s --> np, v.""",
        lib__m=":- module(m, [np//0]). np --> n. n --> [kim].",
        lib__w="v --> [runs].",
    )
    assert pydcg.load(main).parse("kim runs")[0].tree[0][0].label == "n"


@pytest.mark.parametrize(
    "rest",
    [
        "s --> [a].",
        f":- op(700, xfx, ~>). {RULE}",
        f":- use_module(ops). {RULE}",
        "unused :- op(700, xfx, ~>). t(X) :- X = op(_, _, _). :- t(_). s --> [a].",
    ],
)
def test_a_file_that_can_be_read_alone_runs_nothing(files, tmp_path, rest):
    mark = tmp_path / "mark"
    pydcg.load(files(main=f":- open('{mark}', write, S), close(S). {rest}", ops=OPS))
    assert not mark.exists()


def test_a_plain_slip_runs_nothing(tmp_path):
    with pytest.raises(pydcg.GrammarError, match="not an infix operator"):
        pydcg.loads(f":- open('{tmp_path / 'mark'}', write, S), close(S). {RULE}")
    assert not (tmp_path / "mark").exists()


def test_a_slip_is_still_reported_once_prolog_has_been_asked():
    with pytest.raises(pydcg.GrammarError, match="2:5: <~ is not an infix operator"):
        pydcg.loads(f":- maplist(op(700, xfx), [~>]). {RULE}\nt(a <~ b) --> [].")


def test_asking_prints_nothing(capfd):
    grammar = pydcg.loads(f":- writeln(hello). :- fail. :- maplist(op(700, xfx), [~>]). {RULE}")
    assert capfd.readouterr() == ("", "")
    assert grammar.parse("a to b") and capfd.readouterr().err.count("hello\n") == 1


def test_the_sandbox_checks_what_is_run_in_asking(tmp_path):
    text = f":- open('{tmp_path / 'mark'}', write, S), close(S), maplist(op(700, xfx), [~>]). {RULE}"
    with pytest.raises(pydcg.GoalError, match="sandbox"):
        pydcg.loads(text, sandbox=True)
    assert not (tmp_path / "mark").exists()


def test_the_sandbox_lets_prolog_be_asked():
    with pytest.raises(pydcg.GrammarError, match="not an infix operator"):
        pydcg.loads(f":- use_module(library(absent)). {RULE}", sandbox=True)
