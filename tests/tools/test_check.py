import pytest

from pydcg.installation import bundled_grammars
from tests.support.cli import run


@pytest.fixture
def check(tmp_path):
    def check(text, *options):
        (path := tmp_path / "g.pl").write_text(text)
        return run("check", path, *options)

    return check


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s --> np.", "1:7: warning: np//0 is not defined"),
        ("s --> [a].\nt --> [b].", "2:1: warning: t//0 cannot be reached"),
        ("s --> [a] ; t.\nt --> [b], t.", "2:1: warning: t//0 can never finish"),
        ("s --> n.\nn(sg) --> [a].", "n is called with no arguments"),
        ("s --> n(_).\nn(sg) --> [a].\nn --> [b].", "But n//1 can"),
        ("s --> [W], { noun(W) }.\nnoun(a, sg).", "noun/1 is not defined, but noun/2 is"),
        ("s --> n(Num), n(_).\nn(sg) --> [a].", "1:9: warning: the variable Num is used only once"),
        ("s --> [a].\ns --> t.\nt --> s.", "2:1: warning: cycle: s//0 and t//0 can derive themselves"),
        ("s --> n(a).\nn(X) --> e, n(X).\nn(a) --> [a].\ne --> [].", "2:1: warning: cycle: n//1"),
        ("s --> m, [a].\nm ... trace --> [b].", "2:1: warning: this rule extraposes trace, which no rule"),
        ("s --> m, t(b).\nm ... t(a) --> [b].", "this rule extraposes t(a)"),
    ],
)
def test_a_fault_is_located(check, text, expected):
    done = check(text)
    assert done.status == 1 and expected in done.out


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s --> [a].\ns --> s, [a].", "2:1: note: s//0 is left-recursive"),
        (
            "s --> [a], t.\nt --> [b], !.",
            "2:12: note: the rule for t//0 uses a cut, so t//0 cannot be packed",
        ),
        ("s --> [a], !, s.\ns --> [].", "1:12: note: the rule for s//0 uses a cut, so part of s//0 cannot"),
        ("s --> t.\nt(S, S).", "2:1: note: t//0 is defined by plain clauses, so it cannot be packed"),
        ("s --> t, t.\nt --> { nl }.", "2:7: note: the rule for t//0 may call nl/0, which has side effects"),
        ("s --> t, t.\nt --> { nl }.", "Nor can s//0, above it."),
        ("s --> [W], { W == a, ! }.\ns --> [].", "1:12: note: the rule for s//0 uses a cut"),
        ("s --> { freeze(W, atom(W)) }, [W].", "1:7: note: freeze/2 may leave a constraint"),
        ("s --> [W], ( { atom(W) } -> [] ; [a] ).", "no warnings\n"),
        ("s --> [W], { write(W) }, [a].", "no warnings\n"),
        (":- table s//0.\ns --> [a].", "Remove the directive, and every tree is shown"),
        ("s --> call(t), u(v).\nt --> [a].\nu(X) --> X.\nv --> [b].", "no warnings"),
        ("s --> { phrase(t, [a]) }, n(_N).\nt --> [a].\nn(_) --> [].", "no warnings"),
        ("s --> n(2).\nn(2) --> n(1).\nn(1) --> [a].", "no warnings, 1 note"),
    ],
)
def test_what_is_no_fault(check, text, expected):
    done = check(text)
    assert done.status == 0 and expected in done.out


def test_findings_are_in_order_and_the_start_can_be_chosen(check):
    text = "s --> s, [a] ; [b].\nt --> u(X).\nu(_) --> [c].\n"
    lines = [line.split(":")[1] for line in check(text).out.splitlines() if "g.pl:" in line]
    assert lines == ["1", "2", "2", "3"]
    assert check(text, "--start", "s ; t", "--quiet").out.endswith("\n1 warning\n")
    assert check("s --> [a").status == 2


@pytest.mark.parametrize("name", bundled_grammars())
def test_bundled_grammars_raise_no_alarm(name):
    assert run("check", name, "--quiet")[:2] == (0, "no warnings\n")
