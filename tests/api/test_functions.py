import itertools
import os
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import pydcg
from pydcg import Compound, Var
from pydcg.swipl.callbacks import MOST_SOLUTIONS
from pydcg.swipl.process import SHARED

TRAVEL = "trip(Code) --> [to, City], { airport(City, Code) }."
AIRPORTS = [("oslo", "OSL"), ("rome", "FCO"), ("oslo", "TRF")]
every_way = pytest.mark.parametrize(
    "way",
    [{"search": "depth-first"}, {"search": "chart"}, {"parser": "chart"}, {"parser": "earley"}],
    ids=lambda way: "-".join(*way.items()),
)


def values(result, name):
    return [parse.bindings[name] for parse in result]


def solving(function, goal, arity=1, **options):
    return list(pydcg.loads("s --> [].", predicates={f"f/{arity}": function}).query(goal, **options))


@every_way
@pytest.mark.parametrize("make", [list, tuple, iter])
def test_solutions_come_in_order_and_are_unified(way, make):
    grammar = pydcg.loads(TRAVEL, predicates={"airport/2": lambda city, code: make(AIRPORTS)})
    assert values(grammar.parse("to oslo", "trip(C)", **way), "C") == ["OSL", "TRF"]
    assert not grammar.parse("to narnia", **way)


@every_way
def test_answers_are_not_kept_from_one_sentence_to_the_next(way):
    known = set()
    grammar = pydcg.loads("s --> [W], { known(W) }.", predicates={"known/1": known.__contains__})
    assert not grammar.parse("wug", **way)
    known.add("wug")
    assert grammar.parse("wug", **way)


@every_way
def test_a_function_runs_in_the_caller_s_thread(way):
    database = sqlite3.connect(":memory:")  # it refuses any other thread
    database.row_factory = sqlite3.Row
    lookup = {"airport/2": lambda city, code: database.execute("select ?, 'OSL'", [city])}
    assert values(pydcg.loads(TRAVEL, predicates=lookup).parse("to oslo", "trip(C)", **way), "C") == ["OSL"]


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_functions_keep_the_forest(parser):
    text = "s --> s, s. s --> [W], { word(W) }."
    grammar = pydcg.loads(text, predicates={"word/1": str.isalpha})
    assert grammar.parse("a " * 21, parser=parser).count() == 6564120420  # the 20th Catalan number


def test_arguments_arrive_as_python_terms():
    seen = []
    solving(lambda *args: seen.extend(args), 'f([a, [1]], g(X), X, "s", 2.5)', 5)
    assert seen[:2] == [["a", [1]], Compound("g", (seen[2],))]
    assert isinstance(seen[2], Var)
    assert seen[3:] == [pydcg.String("s"), 2.5]


def test_a_solution_may_share_the_goal_s_variables():
    [solution] = solving(lambda x, y: [(x, [x, x])], "f(X, Y), X = 1", 2)
    assert solution["Y"] == [1, 1]


@pytest.mark.parametrize("size", [0, MOST_SOLUTIONS - 1, MOST_SOLUTIONS, 2 * MOST_SOLUTIONS + 1])
def test_a_list_of_any_length(size):
    assert solving(lambda _: list(range(size)), "findall(X, f(X), L)")[0]["L"] == list(range(size))


def test_solutions_are_drawn_only_as_they_are_needed():
    drawn = []
    numbers = {"n/1": lambda _: (drawn.append(n) or (n,) for n in itertools.count())}
    solutions = pydcg.loads("s --> [].", predicates=numbers).query("n(N)")
    assert [next(solutions)["N"] for _ in range(9)] == drawn == list(range(9))


def test_a_cut_closes_the_iterator():
    still_open = set()

    def numbers(name, _):
        still_open.add(name)
        try:
            yield from ((name, n) for n in itertools.count())
        finally:
            still_open.remove(name)

    functions = {"n/2": numbers, "open_calls/1": lambda _: [len(still_open)]}
    grammar = pydcg.loads("s --> [].", predicates=functions)
    solutions = grammar.query("forall(between(1, 20, I), once(n(I, _))), n(last, 3), open_calls(N)")
    assert next(solutions)["N"] == 1


@every_way
def test_an_exception_is_placed_at_its_goal(way):
    text = "s --> [a], w.\nw --> [W], { known(W) }."
    grammar = pydcg.loads(text, predicates={"known/1": {"b": True}.__getitem__})
    with pytest.raises(pydcg.GoalError, match="known/1 raised KeyError: 'c'") as caught:
        grammar.parse("a c", **way)
    assert (caught.value.line, type(caught.value.__cause__)) == (2, KeyError)
    assert grammar.parse("a b", **way)


def test_solutions_before_an_exception_stand():
    grammar = pydcg.loads("s --> [].", predicates={"f/1": lambda _: (1 // n for n in (1, 0))})
    solutions = grammar.query("f(X)")
    assert next(solutions) == {"X": 1}
    with pytest.raises(pydcg.GoalError, match="ZeroDivisionError"):
        next(solutions)


def test_prolog_may_catch_an_exception():
    assert solving(lambda _: 1 // 0, "catch(f(_), error(python_error(_, _), _), X = caught)") == [
        {"X": "caught"}
    ]
    with pytest.raises(pydcg.GoalError, match="unknown procedure") as caught:
        solving(lambda _: 1 // 0, "catch(f(_), _, no_such_goal)")
    assert caught.value.__cause__ is None


@pytest.mark.parametrize(
    ("returned", "message"),
    [(3, "not a bool"), ("ab", "not a bool"), (("a", "b"), "tuple of 2"), ([("a", None)], "None is not")],
)
def test_what_a_function_may_not_return(returned, message):
    with pytest.raises(pydcg.GoalError, match=f"f/2 returned .*{message}"):
        solving(lambda x, y: returned, "f(X, Y)", 2)


@every_way
def test_a_function_may_parse_with_its_own_grammar(way):
    def depth(word, _):
        inner = grammar.parse(["x", word[1:]], "s(N)", **way)[0].bindings["N"] if word else -1
        return [(word, inner + 1)]

    grammar = pydcg.loads("s(N) --> x, [W], { depth(W, N) }. x --> [x].", predicates={"depth/2": depth})
    assert values(grammar.parse("x abcd", "s(N)", **way), "N") == [4]


@every_way
def test_a_function_may_wait_for_a_parse_in_another_thread(way):
    other = pydcg.loads("s --> [a].")
    with ThreadPoolExecutor(1) as pool:
        asked = []

        def elsewhere(word):
            asked.append(pool.submit(other.parse, word))
            return bool(asked[-1].result(10))

        assert pydcg.loads("s --> [W], { f(W) }.", predicates={"f/1": elsewhere}).parse("a", **way)
        assert len(asked) == 1  # a search that had been left waiting would ask again


@every_way
def test_a_parse_outlives_a_worker_that_is_replaced_during_a_call(way):
    stops = [SHARED.stop]

    def stopping(_):
        while stops:
            stops.pop()()
        return True

    grammar = pydcg.loads("s --> t, t. t --> u ; u, u. u --> [W], { f(W) }.", predicates={"f/1": stopping})
    assert grammar.parse("a b c", **way).count() == 2


def test_a_function_may_leave_many_queries_open():
    other, kept = pydcg.loads("s --> []."), []

    def opening(_):
        kept.extend(other.query("between(1, inf, X)") for _ in range(140))
        return all(map(next, kept))

    assert solving(opening, "f(a)") == [{}]
    assert len(kept) == 140


def test_a_query_goes_on_after_its_worker_is_replaced():
    solutions = pydcg.loads("s --> [].", predicates={"f/1": lambda _: iter("abcd")}).query("f(X)")
    first = [next(solutions), next(solutions)]
    SHARED.stop()
    assert [each["X"] for each in (*first, *solutions)] == list("abcd")


def spin(_):
    while True:
        try:  # noqa: SIM105 (the point is that this does not catch it)
            sum(range(100))
        except Exception:
            pass


@pytest.mark.parametrize("parser", ["prolog", "chart"])
@pytest.mark.parametrize("function", [spin, lambda _: time.sleep(60), lambda _: itertools.count()])
def test_the_time_limit_stops_a_function(parser, function):
    grammar = pydcg.loads("s --> [a]. s --> [b], { f(x) }.", predicates={"f/1": function})
    with pytest.raises(pydcg.TimeLimitError):
        grammar.parse("b", parser=parser, timeout=0.3)
    assert grammar.parse("a", parser=parser)


def test_the_time_limit_holds_in_any_thread():
    with ThreadPoolExecutor(1) as pool, pytest.raises(pydcg.TimeLimitError):
        pool.submit(solving, spin, "f(x)", timeout=0.3).result(30)


def test_the_outer_time_limit_covers_an_inner_query():
    with pytest.raises(pydcg.TimeLimitError, match=r"0\.3 s"):
        solving(lambda _: solving(spin, "f(x)", timeout=60), "f(x)", timeout=0.3)


def test_ctrl_c_reaches_the_caller():
    def interrupted(_):
        threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
        time.sleep(60)

    with pytest.raises(KeyboardInterrupt):
        solving(interrupted, "f(x)")
    assert solving(lambda _: True, "f(x)") == [{}]


def test_the_sandbox_allows_the_grammar_s_own_functions_only():
    assert solving(str.isupper, "f('A')", sandbox=True) == [{}]
    with pytest.raises(pydcg.GoalError):
        list(pydcg.loads("s --> [].").query("pydcg_python:solve(f('A'))", sandbox=True))


@pytest.mark.parametrize(
    "header", [":- module(trips, [trip//1]).", ":- flag(a, _, 1).", ":- dynamic airport/2."]
)
def test_functions_in_other_kinds_of_file(header):
    grammar = pydcg.loads(f"{header} {TRAVEL}", predicates={"airport/2": lambda *_: AIRPORTS})
    assert values(grammar.parse("to oslo", "trip(C)"), "C") == ["OSL", "TRF"]


def test_a_function_may_be_a_nonterminal():
    reverse = {"shout/2": lambda tokens, _: [(tokens, tokens[1:])] if tokens and tokens[0].isupper() else []}
    grammar = pydcg.loads("s --> [say], shout.", predicates=reverse)
    assert [bool(grammar.parse(["say", word])) for word in ("HEY", "hey")] == [True, False]
    assert not grammar.warnings


def test_a_directive_may_call_a_function():
    text = ":- dynamic city/1. :- forall(airport(C, _), assertz(city(C))). s --> [C], { city(C) }."
    assert pydcg.loads(text, predicates={"airport/2": lambda *_: iter(AIRPORTS)}).parse("oslo").count() == 2


@pytest.mark.parametrize("parser", ["prolog", "chart"])
@pytest.mark.parametrize(
    "given", [[("dogs", "pl")], lambda word, _: [(word, "pl")]], ids=["rows", "function"]
)
def test_python_sees_features_as_they_are_written(parser, given):
    text = """s --> det[num=N], noun[num=N].
        det[num={sg, pl}] --> [the].  det[num=sg] --> [a].
        noun[num=N] --> [W], { number_of(W, N) }."""
    grammar = pydcg.loads(text, predicates={"number_of/2": given})
    assert [bool(grammar.parse(each, parser=parser)) for each in ("the dogs", "a dogs")] == [True, False]


@pytest.mark.parametrize(
    ("predicates", "message"),
    [
        ({"f": print}, "airport/2"),
        ({"f//1": print}, "airport/2"),
        ({"f/1": "red"}, "function or a list of rows"),
        ({"f/2": [("a",)]}, "f/2: the row"),
        ({"f/1": [None]}, "f/1: None"),
        ({"fact/1": print}, "cannot also be a function"),
        ({"s/2": print}, "cannot also be a function"),
        ({"atom_length/2": print}, "built into Prolog"),
        ([print], "is a dict"),
    ],
)
def test_predicates_that_cannot_be_used(predicates, message):
    with pytest.raises(pydcg.UsageError, match=message):
        pydcg.loads("s --> []. fact(a).", predicates=predicates)


def test_a_listing_has_rows_but_cannot_have_functions():
    assert "'OSL'" in pydcg.loads(TRAVEL, predicates={"airport/2": AIRPORTS}).to_prolog()
    with pytest.raises(pydcg.UsageError, match="airport/2"):
        pydcg.loads(TRAVEL, predicates={"airport/2": print}).to_prolog()


def test_a_directive_s_function_may_fail_or_misbehave():
    with pytest.raises(pydcg.GoalError, match=r"(?s)ZeroDivisionError.*directive"):
        pydcg.loads(":- f(a). s --> [].", predicates={"f/1": lambda _: 1 // 0}).parse("")
    grammar = pydcg.loads(
        ":- f(a). s --> [], { true -> true }.", predicates={"f/1": lambda _: next(grammar.query("true"))}
    )
    with pytest.raises(pydcg.GoalError, match="still loading"):
        next(grammar.query("true"))


def test_a_query_starts_again_if_its_worker_is_replaced_during_a_call():
    stops = [SHARED.stop]

    def once_stopping(word):
        if word == "b" and stops:
            stops.pop()()
        return True

    assert [each["X"] for each in solving(once_stopping, "member(X, [a, b, c]), f(X)")] == list("abc")


def test_the_grammar_s_own_modules_see_functions_and_rows(tmp_path):
    (tmp_path / "words.pl").write_text(":- module(words, [w//0]). w --> [W], { colour(W) ; known(W) }.")
    (tmp_path / "main.pl").write_text(":- use_module(words). s --> w.")
    grammar = pydcg.load(tmp_path / "main.pl", predicates={"colour/1": ["red"], "known/1": str.isupper})
    larger = grammar.extend("s --> [blue].")
    assert [bool(larger.parse([word])) for word in ("red", "HEY", "blue", "hey")] == [True, True, True, False]
