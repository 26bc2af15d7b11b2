"""A sandboxed grammar reads only its own folder, libraries and bundled grammars."""

import os

import pytest

import pydcg
from pydcg.installation import GRAMMAR_FOLDER, prolog_library
from tests.support.cli import run_merged

SECRET = "private words"


@pytest.fixture
def notes(tmp_path):
    (tmp_path / "notes.pl").write_text(f"{SECRET} here.\n")
    (tmp_path / "outer.pl").write_text(":- module(outer, [n//0]). n --> [a].")
    return tmp_path / "notes.pl"


@pytest.mark.parametrize(
    "goal",
    [
        "include('../notes')",
        "include('{notes}')",
        "consult(link)",
        "ensure_loaded(up/notes)",
        "['../notes.pl']",
        "use_module('../outer')",
        "use_module(inner)",
        "include(part)",
        "include(library('{from_library}'))",
        "include(library('{notes}'))",
        "include(pydcg('{from_bundled}'))",
        "if(exists_source('../notes')). :- endif",
        "include('../absent')",
    ],
)
@pytest.mark.parametrize("skip", [False, True])
def test_no_way_leads_out_of_the_folder(files, notes, goal, skip):
    goal = goal.format(
        notes=notes,
        from_library=os.path.relpath(notes, prolog_library().resolve()),
        from_bundled=os.path.relpath(notes, GRAMMAR_FOLDER),
    )
    main = files(
        main=f":- {goal}.\ns --> [a].",
        inner=":- module(inner, []). :- reexport('../outer').",
        part=":- include('../notes').",
    )
    (main.parent / "link.pl").symlink_to(notes)
    (main.parent / "up").symlink_to(notes.parent)
    with pytest.raises(pydcg.GoalError, match="sandbox does not allow reading") as caught:
        pydcg.load(main, sandbox=True, skip_bad_clauses=skip)
    assert SECRET not in str(caught.value)


def test_its_own_folder_libraries_and_bundled_grammars_are_open(files):
    main = files(
        main=""":- use_module(library(lists)). :- include(relatives). :- use_module(sub/m). :- start(top).
            top --> n.""",
        sub__m=":- module(m, [n//0]). :- include('../words'). n --> w, !.",
        words="w --> [a].",
    )
    assert pydcg.load(main, sandbox=True).parse("a").count() == 1
    assert pydcg.load(main).parse("a", sandbox=True).count() == 1


def test_a_modules_goals_are_checked_too(files, tmp_path):
    mark = tmp_path / "mark"
    module = f":- module(m, [n//0]). n --> [a], {{ open('{mark}', write, S), close(S) }}."
    with pytest.raises(pydcg.GoalError, match="sandbox"):
        pydcg.load(files(main=":- use_module(m). s --> n.", m=module), sandbox=True).parse("a").count()
    assert not mark.exists()


def test_text_has_no_folder(notes, monkeypatch):
    monkeypatch.chdir(notes.parent)
    with pytest.raises(pydcg.GoalError, match="sandbox does not allow reading notes"):
        pydcg.loads(":- include(notes).", sandbox=True)
    assert pydcg.loads(":- include(relatives).", sandbox=True).parse("the cat ran")


def test_a_sandboxed_query_refuses_a_grammar_loaded_past_the_bounds(files, notes):
    grammar = pydcg.load(files(main=":- use_module('../outer'). s --> n."))
    assert grammar.parse("a")
    for parser in ("prolog", "chart"):
        with pytest.raises(pydcg.GoalError, match="sandbox does not allow reading"):
            grammar.parse("a", parser=parser, sandbox=True)
    with pytest.raises(pydcg.GoalError, match="sandbox does not allow reading"):
        list(grammar.query("true", sandbox=True))


@pytest.mark.parametrize("suffix", ["pl", "xg", "atn", "marcus", "lexicat"])
def test_the_command_line_shows_no_line_of_another_file(notes, suffix):
    (folder := notes.parent / "in").mkdir()
    (main := folder / f"g.{suffix}").write_text(":- include('../notes.pl').\n")
    assert SECRET in run_merged("query", str(main), "a")
    output = run_merged("query", str(main), "a", "--sandbox")
    assert "sandbox does not allow reading" in output and SECRET not in output
