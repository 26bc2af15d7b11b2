import pytest

import pydcg
from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.flatten import as_pure
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.tables.lookahead import lookahead_of
from pydcg.grammar.tables.prefix_tree import PrefixTrees
from pydcg.grammar.tables.restriction import filler_reach, passed_arguments
from pydcg.limits import Budget
from pydcg.notations import read_start

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")


def flatten(text):
    program = pydcg.loads(text).program
    return as_pure(program, read_start(program, None))


def by_name(grammar, values):
    """The values that are not empty, under their nonterminals' names."""
    return {name: value for (name, _), value in zip(backbone_of(grammar).keys, values, strict=True) if value}


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("s(s(A, B)) --> n(A, N), n(B, N). n(n(a), sg) --> [a].", {"n": (1,)}),
        ("s(T) --> n(A), { T = s(A) }. n(T) --> [W], { w(W, T) }. w(a, n(a)).", {}),
        ("s(T) --> n(A), { make(A, T) }. n(a) --> [a]. make(A, T) :- T = s(A).", {}),
        ("s(T) --> rest(a, T). rest(T, T) --> []. rest(A, T) --> [a], rest(f(A), T).", {}),
        ("s(A) --> n(A), { good(A) }. n(a) --> [a]. good(a).", {"n": (0,)}),
        ("s --> n(W), [W]. n(a) --> [a].", {"n": (0,)}),
        ("s --> n(f(_)). n(A) --> m(A). m(g) --> [a].", {"n": (0,), "m": (0,)}),
        ("s --> same(a, b). same(X, X) --> [].", {"same": (0, 1)}),
    ],
)
def test_only_arguments_that_can_fail_are_kept(text, kept):
    grammar = flatten(text)
    assert by_name(grammar, kept_arguments(grammar)) == kept


@pytest.mark.parametrize(
    ("text", "passed"),
    [
        ("s --> n(agr(sg, 3)). n(A) --> n(A), [a]. n(agr(pl, _)) --> [b].", {}),
        ("s --> n(sg, s(0)). n(sg, 0) --> []. n(F, s(N)) --> [a], n(F, N).", {"n": (1,)}),
        ("s --> w([a]). w(L) --> [W], { in(W, L) }. in(X, [X|_]). in(X, [_|T]) :- in(X, T).", {"w": (0,)}),
        ("s --> v([a, b]). v([a, b]) --> [gives].", {}),
        ("s --> m, n. m ... n --> [a]. n --> [b], n.", {"s": (0,), "n": (0,)}),
    ],
)
def test_unbounded_arguments_of_recursive_nonterminals_are_passed(text, passed):
    grammar = flatten(text)
    assert by_name(grammar, passed_arguments(grammar)) == passed


def test_lookahead_sees_through_empty_rules_and_into_facts():
    grammar = flatten("s --> d, n, [runs]. d --> [] ; [the]. n --> [W], { noun(W) }. noun(dog).")
    lookahead = lookahead_of(grammar)

    def begins(word):
        mask = lookahead.read(word, Budget()).mask
        return set(by_name(grammar, [mask & lookahead.bit(n) for n in range(lookahead.size)]))

    def precedes(mask):
        return set(by_name(grammar, [mask >> n & 1 for n in range(lookahead.size)]))

    assert begins("dog") == {"$start", "s", "n"}
    assert begins("the") == {"$start", "s", "d"}
    assert begins("runs") == begins("cat") == set()
    assert precedes(lookahead.read("dog", Budget()).mask) == {"d"}
    assert precedes(lookahead.read("runs", Budget()).mask) == {"n"}
    assert precedes(lookahead.end) == {"$start", "s"}


def test_prefixes_are_shared_between_variants_and_keep_only_live_variables():
    grammar = flatten("s --> n(X, _), n(X, a). s --> n(Y, _), [b]. s --> n(Z, Z), [c]. n(a, b) --> [a].")
    trees = PrefixTrees(grammar, passed_arguments(grammar))
    root = trees.root(grammar.alternatives["s", 0])
    (symbol,) = root.branches
    assert [(len(e.target.branches), e.target.live) for e in root.arcs(symbol)] == [(2, (0,)), (1, ())]


def test_a_nonterminal_reaches_only_the_brackets_that_it_does_not_balance():
    grammar = flatten(
        """
        s --> open, list.
        list --> item, close ; item, open, list, close.
        item --> [a] ; trace, item ; open, marker, item, close.
        marker ... trace --> [who].
        open ... close --> [].
        """
    )
    keys = backbone_of(grammar).keys
    reach = {keys[number][0]: bounds for number, bounds in filler_reach(grammar).items()}
    assert reach["s"] == reach["item"] == {("close", 0): 0}
    assert reach["list"] == {("close", 0): 1}
    assert reach["trace"] == {("close", 0): 0, ("trace", 0): 1}
