import pytest

from pydcg.parsers import RULE_PARSERS
from pydcg.render.comparison import runs_summary, runs_table
from pydcg.tools.compare import Run
from tests.support.cli import run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loose.pl").write_text("s --> n, v ; v. n --> [dog] ; [dogs]. v --> [run] ; [runs].")
    (tmp_path / "strict.pl").write_text(
        "s --> n(N), v(N). n(sg) --> [dog]. v(sg) --> [runs]. v(pl) --> [run]."
    )
    (tmp_path / "dogs.suite").write_text("dog runs\ndogs run\n* dog run\n* runs dog\ndog barks\n")
    return tmp_path


def test_every_parser_on_each_sentence():
    done = run("compare", "want", "Who do you want to succeed?", "who", "--format", "json")
    ambiguous, rejected = done.records
    assert done.status == 0
    assert ambiguous["agree"]
    assert {each["parser"]: each["count"] for each in ambiguous["parsers"]} == dict.fromkeys(
        RULE_PARSERS, 2
    ) | {"lr": 1}
    assert [each["parser"] for each in ambiguous["parsers"] if each["differs"]] == ["lr"]
    assert all(each["steps"] and each["seconds"] for each in ambiguous["parsers"])
    assert {each["count"] for each in rejected["parsers"]} == {0}


def test_a_suite_ends_with_totals():
    out = run("compare", "oracle", "-p", "lr,glr", "-p", "earley").out
    totals = [line.split()[:2] for line in out[out.index("Totals") :].splitlines()[2:5]]
    assert totals == [["lr", "10/10"], ["glr", "10/10"], ["earley", "10/10"]]


def test_a_grammar_with_goals_and_a_lexical_cut_runs_on_every_parser(folder):
    (folder / "g.pl").write_text("s --> [N], { N > 1 }, n. n --> [W], { atom_concat(_, s, W) }, !.")
    done = run("compare", "g.pl", "2 dogs")
    assert done.status == 0
    assert [line.split()[1] for line in done.out.splitlines()[2:9]] == ["1"] * 7


def test_it_says_why_a_parser_does_not_apply(folder):
    (folder / "noisy.pl").write_text("s --> [a], { nl }.")
    done = run("compare", "noisy.pl", "a", "-p", "prolog,earley")
    assert done.status == 0
    assert "does not apply: noisy.pl:1:" in done.out
    assert run("compare", "noisy.pl", "a", "-p", "earley").status == 2


def test_a_parser_that_runs_out_of_time_does_not_stop_the_others(folder):
    (folder / "many.pl").write_text("s --> s, s ; [a].")
    [record] = run(
        "compare", "many.pl", "a " * 20, "-p", "shift-reduce,glr", "--timeout", 0.4, "-f", "json"
    ).records
    assert [(each["status"], each["count"]) for each in record["parsers"]] == [
        ("stopped", None),
        ("finished", 1767263190),
    ]


def test_different_trees_are_a_disagreement_even_with_equal_counts():
    runs = [
        Run(name, 0.0, 1, 1, (tree,)) for name, tree in [("chart", "(a)"), ("earley", "(b)"), ("glr", "(a)")]
    ]
    assert [line.split()[0] for line in runs_table("x", runs).splitlines() if "DISAGREES" in line] == [
        "earley"
    ]
    assert runs_summary([runs]) == "The complete parsers disagree on 1 sentence."


def test_grammars_on_one_suite(folder):
    assert run("compare", "loose.pl", "strict.pl", "--suite", "dogs.suite").out.splitlines() == [
        "grammar    coverage   selectivity  conciseness",
        "loose.pl   2/3 (66%)  1/2 (50%)    2 rules",
        "strict.pl  1/3 (33%)  2/2 (100%)   1 rule",
        "",
        "They differ on 2 of 5 sentences.",
        "  loose.pl  strict.pl  sentence",
        "  accepts   rejects    dogs run",
        "  accepts   rejects    * dog run",
        "",
        "None is right about 1 sentence.",
        "  loose.pl  strict.pl  sentence",
        "  rejects   rejects    dog barks",
    ]


def test_grammars_as_json(folder):
    [record] = run("compare", "loose.pl", "questions_atn", "--suite", "dogs.suite", "-f", "json").records
    assert record["grammars"][0] == {
        "grammar": "loose.pl",
        "coverage": {"accepted": 2, "of": 3},
        "selectivity": {"rejected": 1, "of": 2},
        "size": 2,
        "unit": "rule",
    }
    assert record["grammars"][1]["unit"] == "arc"
    assert record["differences"][0]["verdicts"] == {"loose.pl": "accepts", "questions_atn": "rejects"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["loose.pl", "strict.pl"], "--suite"),
        (["loose.pl", "strcit.pl", "--suite", "dogs.suite"], "did you mean strict.pl"),
        (["loose.pl", "run", "-p", "cyk"], "no parser called"),
        (["loose.pl", "run", "-s", "nosuch"], "nosuch"),
        (["loose.pl", "strict.pl", "run", "-p", "lr,glr"], "not both"),
    ],
)
def test_bad_usage(folder, arguments, message):
    done = run("compare", *arguments)
    assert done.status == 2
    assert message in done.err


def test_a_limit_and_a_count_of_categories_read_as_english():
    long = "book a flight" + " from a meal" * 30
    stopped = run("compare", "flights", long, "-p", "top-down", "--timeout", "0.05").out
    assert stopped.count("stopped") == 1
    assert " categories" in run("compare", "lexicat", "want", "who do you like", "-p", "chart").out
