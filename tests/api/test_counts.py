import pydcg
from tests.support.cli import run

HUGE = 10**30


def test_a_limit_may_be_larger_than_any_list():
    grammar = pydcg.loads("s --> [a] ; [b].")
    assert list(grammar.generate(limit=HUGE)) == ["a", "b"]
    assert [len(list(result)) for result in grammar.parse_many(["a"], limit=HUGE)] == [1]
    assert run("query", "flights", "--goal", "X = 1", "--limit", HUGE).out == "X = 1\n"
