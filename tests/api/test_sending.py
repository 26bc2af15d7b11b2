"""What goes with a grammar to other processes, and what is refused."""

import os
import pickle
import sqlite3
from collections import namedtuple

import pytest

import pydcg

WORD = "s --> [W], { known(W) }."


def test_closures_and_local_classes_travel():
    Word, words = namedtuple("Word", "text"), {"a"}
    grammar = pydcg.loads(
        "s --> [word(W)], { known(W) }.", predicates={"known/1": lambda word: word in words}
    )
    assert [bool(each) for each in grammar.parse_many([[Word("a")], [Word("b")]], jobs=2)] == [True, False]


def test_a_function_that_uses_its_own_grammar_pickles():
    grammar = pydcg.loads(
        WORD, predicates={"known/1": lambda word: word == "a" or bool(grammar.parse([word[1:]]))}
    )
    assert pickle.loads(pickle.dumps(grammar)).parse("cba")


def test_an_exception_comes_back_with_its_cause():
    grammar = pydcg.loads(WORD, predicates={"known/1": {"a": True}.__getitem__})
    bad, good = grammar.parse_many(["b", "a"], jobs=2)
    assert (type(bad.error), type(bad.error.__cause__), bool(good)) == (pydcg.GoalError, KeyError, True)


def test_what_cannot_be_sent_is_refused_by_name():
    database = sqlite3.connect(":memory:")
    functions = {"fine/1": str.islower, "known/1": lambda word: database.execute("select ?", [word])}
    grammar = pydcg.loads(WORD, predicates=functions)
    with pytest.raises(pydcg.UsageError, match="the function for known/1 cannot be sent"):
        grammar.parse_many(["a"], jobs=2)
    assert all(grammar.parse_many(["a"]))


@pytest.mark.parametrize(
    ("goal", "changed"),
    [
        ("assertz(known(b))", "known/1"),
        ("retract(known(a))", "known/1"),
        ("assertz(known(b)), fail", "known/1"),
        ("nb_setval(mode, strict)", "the global variable mode"),
    ],
)
def test_what_a_query_changed_is_not_left_behind_in_silence(goal, changed):
    grammar = pydcg.loads(f":- dynamic known/1. known(a). {WORD}")
    list(grammar.query(goal))
    with pytest.raises(pydcg.UsageError, match=f"changed {changed}, .*extend"):
        grammar.parse_many(["b"], jobs=2)


def test_a_query_that_changes_nothing_is_no_obstacle():
    grammar = pydcg.loads(f":- dynamic known/1. :- assertz(known(a)). {WORD}")
    list(grammar.query("known(X), format(atom(_), '~w', X), assertz(scratch(X)), retract(scratch(X))"))
    assert all(grammar.parse_many(["a"], jobs=2))


def test_a_sentence_that_kills_its_dask_worker_costs_only_itself():
    import distributed

    grammar = pydcg.loads(WORD, predicates={"known/1": lambda word: word != "fatal" or os._exit(1)})
    sentences = ["a", "b", "fatal", "c", "d", "e"]
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"allowed_failures": 0, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        results = list(grammar.parse_many(sentences, 2, client.get_executor(), parser="chart"))
    assert [bool(each) for each in results] == [each != "fatal" for each in sentences]
    assert "died" in str(results[2].error)
