import re

from tests.support.cli import run


def cells(text):
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def test_the_textbook_left_corner_table():
    assert cells(run("show", "flights", "left-corners").out)[1:5] == [
        ["s", "aux, det, proper_noun, verb"],
        ["np", "det, proper_noun"],
        ["nominal", "noun"],
        ["vp", "verb"],
    ]


def test_left_corners_look_past_empty_phrases(tmp_path):
    (path := tmp_path / "g.pl").write_text("s --> m, [go]. m --> [] ; [please].")
    assert cells(run("show", path, "left-corners").out)[1:] == [["s", "[go], [please]"], ["m", "[please], ε"]]


def test_the_textbook_oracle():
    lines = run("show", "oracle", "lr0").out.splitlines()
    state, actions = None, []
    for row in cells("\n".join(lines[1:-2])):
        state = row[0] if re.fullmatch(r"s\d+", row[0]) else state
        actions.append(f"{state} {row[-2]}: {row[-1]}")
    assert actions == [
        *("s0 art: shift s3", "s0 s: go to s1", "s0 np: go to s2", "s1 $: accept"),
        *("s2 aux: shift s5", "s2 v: shift s6", "s2 vp: go to s4", "s3 n: shift s7"),
        *("s4 any: reduce s → np vp", "s5 v: shift s8", "s6 art: shift s3", "s6 np: go to s9"),
        *("s7 any: reduce np → art n", "s8 art: shift s3", "s8 np: go to s10"),
        *("s9 any: reduce vp → v np", "s10 any: reduce vp → aux v np"),
    ]
    assert lines[-1] == "11 states, 0 conflicts"


def test_conflicts_and_how_lr_settles_them():
    lalr, lr0 = (cells(run("show", "want", kind, "--conflicts").out)[2:] for kind in ("lalr", "lr0"))
    assert [row[1:] for row in lalr] == [
        ["$", "reduce-reduce", "left open: reduce vp → v or reduce vp_np → v"],
        ["$", "reduce-reduce", "left open: reduce vp → [want] vpinf or reduce vp_np → [want] vpinf"],
    ]
    assert ["np", "shift-reduce", "shift, not reduce vp → v"] in [row[1:] for row in lr0]
    assert "reduce vp → v np pp, not reduce np → np pp" in run("show", "attachment", "lalr").out


def test_a_network():
    assert run("show", "questions_atn", "network").out.startswith("digraph")


def test_what_a_grammar_does_not_have(tmp_path):
    (path := tmp_path / "g.pl").write_text("s --> [a], !, s.")
    for grammar, what, message in [
        ("flights", "network", "only an ATN"),
        ("questions_atn", "lalr", "has no lalr table"),
        (path, "lr0", "g.pl:1:"),
    ]:
        refusal = run("show", grammar, what)
        assert refusal.status == 2
        assert message in refusal.err
