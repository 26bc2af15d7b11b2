import math

import pytest

from pydcg.cli import COMMANDS
from tests.support.cli import run

AMBIGUOUS = "I saw the man" + " with the saw" * 3
ODDITIES = """
:- op(700, xfx, ==>).
item(X ==> f(Y, X, 'A b'), Y) --> [a].
item(_, _) --> [spin], { repeat, fail }.
item(_, N) --> [divide], { N is 1 / 0 }.
item(_, _) --> [chat], { write(hello), nl }.
item(X, _) --> [unlike], { dif(X, a) }.
cycle --> [a] ; cycle.
items --> [] ; [a], items.
nest(T) --> [N], { numlist(1, N, Ns), foldl(wrap, Ns, z, T) }.
wrap(_, T, s(T)).
"""


@pytest.fixture
def oddities(tmp_path):
    path = tmp_path / "oddities.pl"
    path.write_text(ODDITIES)
    return path


def test_json_has_the_documented_shape():
    done = run("query", "agreement", "these men", "-s", "np(_, _, N)", "-f", "json")
    noun = {"label": "n", "args": ["pl"], "span": [1, 2], "children": ["men"]}
    children = [
        {"label": "det", "args": ["pl"], "span": [0, 1], "children": ["these"]},
        {"label": "nbar", "args": ["pl"], "span": [1, 2], "children": [noun]},
    ]
    tree = {"label": "np", "args": ["_A", "3", "pl"], "span": [0, 2], "children": children}
    parses = [{"bindings": {"N": "pl"}, "tree": tree}]
    assert done.records == [
        {"sentence": "these men", "tokens": ["these", "men"], "more": False, "parses": parses}
    ]
    assert (done.status, done.err) == (0, "")


def test_terms_use_the_grammars_operators_and_name_variables_bindings_first(oddities):
    [parse] = run("query", oddities, "a", "-s", "item(_, Y)", "-f", "json").records[0]["parses"]
    assert parse["bindings"] == {"Y": "_A"}
    assert parse["tree"]["args"] == ["_B==>f(_A,_B,'A b')", "_A"]


@pytest.mark.parametrize(("limit", "shown", "more"), [(1, 1, True), (14, 14, False), (0, 14, False)])
@pytest.mark.parametrize("jobs", [1, 2])
def test_limit(limit, shown, more, jobs):
    [line] = run(
        "query", "agreement", AMBIGUOUS, "-p", "chart", "-n", limit, "-f", "json", "-j", jobs
    ).records
    assert (len(line["parses"]), line["more"]) == (shown, more)


def test_brackets_keep_stdout_for_trees():
    done = run("query", "agreement", AMBIGUOUS, "us died", "-f", "brackets")
    assert [line[:3] for line in done.out.splitlines()] == ["(s "] * 10
    assert "more parses" in done.err
    assert '"us died"' in done.err
    assert done.status == 1


def test_counts_are_exact_and_line_up_with_their_sentences():
    done = run("query", "agreement", "I saw the man" + " on the bus" * 30, "us died", "--count")
    assert done.out.split() == [str(math.comb(62, 31) // 32), "0"]


def test_infinitely_many_parses(oddities):
    query = ["query", oddities, "a", "-s", "cycle", "-f", "json"]
    assert run(*query, "--count").records[0]["count"] == "infinite"
    [line] = run(*query, "--limit", "0").records
    assert (len(line["parses"]), line["more"]) == (100, True)
    assert "infinitely many" in line["notes"][0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_goes_on_after_each_kind_of_failure(oddities, jobs):
    done = run("query", oddities, "b", "spin", "divide", "a", "--timeout", 1, "-f", "json", "-j", jobs)
    assert [len(line["parses"]) for line in done.records] == [0, 0, 0, 1]
    assert ["error" in line for line in done.records] == [True, True, True, False]
    assert "--timeout" in done.records[1]["error"]
    assert "zero" in done.records[2]["error"]
    assert done.status == 3


def test_an_unknown_word_is_explained_unless_that_is_switched_off():
    assert "telescope" in run("query", "agreement", "I saw the telescop").err
    assert run("query", "agreement", "I saw the telescop", "--no-explain").err.endswith(": no parse\n")


def test_constraints_and_probabilities_are_shown(oddities, tmp_path):
    assert "X = _A\ndif(_A,a)\n" in run("query", oddities, "unlike", "-s", "item(X, _)").out
    (tmp_path / "coin.pcfg").write_text("S -> 'heads' [0.25] | 'tails' [0.75]\n")
    assert "probability 0.25" in run("query", tmp_path / "coin.pcfg", "heads").out
    [parse] = run("query", tmp_path / "coin.pcfg", "tails", "-f", "json").records[0]["parses"]
    assert parse["probability"] == 0.75


def test_deep_structure():
    query = ["query", "relatives", "the mouse that the cat chased ran", "--deep"]
    words = "the mouse the cat chased that ran"
    assert f"Deep structure: {words}" in run(*query).out
    assert run(*query, "-f", "json").records[0]["parses"][0]["deep_tokens"] == words.split()


@pytest.mark.parametrize("format", ["json", "brackets", "tree"])
def test_deep_trees_are_written_without_recursion(oddities, format):
    done = run("query", oddities, "a " * 3000, "-s", "items", "-f", format)
    assert (done.status, done.out.count("items")) == (0, 3001)


def test_deep_terms_are_written_without_recursion(oddities):
    [parse] = run("query", oddities, "5000", "-s", "nest(T)", "-f", "json").records[0]["parses"]
    assert parse["bindings"]["T"] == "s(" * 5000 + "z" + ")" * 5000


def test_the_trace_is_a_table_of_the_events_in_the_json():
    query = ["query", "flights", "book that flight", "-p", "earley", "--trace"]
    events = run(*query, "-f", "json").records[0]["trace"]
    heading, *rows = run(*query, "-f", "brackets").err.strip().split("\n")
    column = heading.index("action")
    assert [row[column:].lstrip("· ").split()[0] for row in rows] == [e["action"].split()[0] for e in events]


def test_goals():
    goal = ["query", "flights", "--goal"]
    assert run(*goal, "phrase(prep, [W])")[:2] == (0, "W = from\nW = to\nW = on\n")
    assert run(*goal, "phrase(prep, [to])")[:2] == (0, "true\n")
    assert run(*goal, "phrase(prep, [a])")[:2] == (1, "false\n")
    assert run(*goal, "phrase(noun, _)", "--count").out == "4\n"
    [line] = run(*goal, "length(L, _)", "-n", 2, "-f", "json").records
    assert line["solutions"] == [{"bindings": {"L": "[]"}}, {"bindings": {"L": "[_A]"}}]
    assert line["more"]


def test_control_characters_never_reach_the_terminal():
    sentence = "book \x1b[2J\x9b\u2028[red]"
    for format in ("tree", "json"):
        done = run("query", "flights", sentence, "book", "-f", format)
        assert not {"\x1b", "\x9b", "\u2028"} & set(done.out + done.err)
    assert done.records[0]["sentence"] == sentence


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["no_such_grammar", "a"], "no_such_grammar"),
        (["flights", "book", "book", "-s", "nosuch"], "nosuch"),
        (["flights", "book", "-p", "cyk"], "cyk"),
        (["flights", "book", "--prefer", "lexical,shortest"], "shortest"),
        (["flights", "--file", "missing.txt"], "missing.txt"),
        (["flights", "book", "--goal", "true"], "no sentences"),
        (["flights", "book", "--timeout", "nan"], "timeout"),
        (["marcus", "a", "b", "-p", "chart"], "its own parser"),
    ],
)
def test_bad_usage_is_reported_once(arguments, message):
    done = run("query", *arguments)
    assert (done.status, done.err.count(message)) == (2, 1), done.err


def test_forgotten_quotes_and_empty_input_are_pointed_out(tmp_path):
    assert "quotes" in run("query", "flights", "book", "that", "flight").err
    (tmp_path / "empty.txt").touch()
    assert "no sentences" in run("query", "flights", "--file", tmp_path / "empty.txt").err


def test_grammar_warnings_go_to_stderr(tmp_path):
    (tmp_path / "slip.pl").write_text("s --> verb ; verbb.\nverb --> [runs].\n")
    done = run("query", tmp_path / "slip.pl", "runs", "--count")
    assert done.out == "1\n"
    assert done.err.count("slip.pl:1:") == 1


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help_with_an_example(command):
    done = run(command, "--help")
    assert done.status == 0
    assert f"  pydcg {command}" in done.out
