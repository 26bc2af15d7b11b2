"""Loops, left recursion that only the run can see, and cuts that end Prolog's own search."""

import itertools
import json
import math
import random

import pytest

import pydcg
from pydcg.compiler import left_predicates
from pydcg.compiler.listing import listing
from tests.support.prolog import depth_first, swipl, trees, values

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

SENTENCES = [list(words) for length in range(5) for words in itertools.product("ab", repeat=length)]
FIVE = "[A, B, C, D, E]"
EMPTY = {
    "a fact": "skip(S, S).",
    "a clause": "skip(S0, S) :- append([], S, S0).",
    "call": "skip --> call(nothing, 1). nothing(_) --> [].",
    "a lambda": "skip --> call([S, S]>>true).",
    "a variable": "skip --> { Body = [] }, Body.",
    "an empty literal": "skip --> token([]). token(T) --> T.",
    "phrase": "skip --> phrase([]).",
    "a dynamic fact": ":- dynamic skip/2. skip(S, S).",
    "a peek at five tokens": f"skip, {FIVE} --> {FIVE}.",
    "a peek further down": f"skip --> peek. peek, {FIVE} --> {FIVE}.",
    "reading and unreading": "skip --> [T], unread(T). unread(T), [T] --> [].",
}


@pytest.mark.parametrize("skip", EMPTY.values(), ids=EMPTY)
@pytest.mark.parametrize("rules", ["a --> skip, a, [x]. a --> [y].", "a --> [y] ; skip, b, [x]. b --> a."])
def test_behind_whatever_reads_nothing(rules, skip):
    grammar = pydcg.loads(f"{rules} {skip}")
    assert depth_first(grammar, "y x x x x x", timeout=5).count() == 1
    assert depth_first(grammar, "y x x x x y", timeout=5).count() == 0
    (parse,) = depth_first(grammar, "y x x x x x", timeout=5)
    assert sum(node.label == "a" for node in parse.tree.subtrees()) == 6


@pytest.mark.parametrize("options", [{}, {"sandbox": True}, {"trace": lambda event: None}])
def test_an_element_that_is_empty_only_sometimes(options):
    grammar = "a --> maybe, a, [x] ; a, [z] ; [y]. maybe(S, S). maybe([m|S], S)."
    assert depth_first(grammar, "m y x z x", **options).count() == 2
    assert depth_first("a --> call(skip), a ; [y]. skip --> [].", "y", **options).count() == math.inf


def test_hidden_left_recursion_is_in_the_listing(tmp_path):
    text = listing(pydcg.loads("a --> skip, a, [x] ; [y]. skip(S, S).").program)
    assert swipl(tmp_path, text, "aggregate_all(count, phrase(a, [y, x, x]), N), print(N)").stdout == "1"


def test_a_doubt_that_is_never_borne_out_costs_little():
    grammar = pydcg.loads("l --> word, l ; []. word(S0, S) :- S0 = [a|S].")
    short, long = (depth_first(grammar, ["a"] * size) for size in (500, 5000))
    assert short.count() == long.count() == 1
    assert long.steps < 11 * short.steps < 11 * 15 * 500


def direct_grammar(seed, cuts):
    rng = random.Random(seed)
    words = ["[a]", "[b]", "[_]", "[a], [b]", "[a], e(_)", "([a] ; [_])"]

    def rest():
        parts = [rng.choice(words), *rng.sample(["!", "!", "[]", r"\+ [a]"], cuts)]
        return ", ".join(rng.sample(parts, len(parts)))

    seeds = [f"e({name}) --> {rng.choice([rest(), rng.choice(words), '[]'])}." for name in "xy"]
    steps = [f"e({name}(A)) --> e(A), {rest()}." for name in "fg"[: rng.randint(1, 2)]]
    return seeds, steps, rng


def test_a_loop_gives_what_the_general_method_does_in_the_same_order(monkeypatch):
    def outcomes(text):
        grammar = pydcg.loads(text)
        return [
            [(str(p.bindings), str(p.tree)) for p in depth_first(grammar, each, "e(V)")] for each in SENTENCES
        ]

    texts = []
    for seed in range(14):
        seeds, steps, rng = direct_grammar(seed, cuts=seed % 2)
        texts.append("\n".join(rng.sample(seeds + steps, len(seeds + steps))))
    looped = list(map(outcomes, texts))
    monkeypatch.setattr(left_predicates._Loop, "_is_plain", lambda self: False)
    for text, expected in zip(texts, looped, strict=True):
        assert outcomes(text) == expected, text
    assert sum(len(parses) for each in looped for parses in each) > 200


ORACLE = """
solution(M, S, Text) :- phrase(M:e(V), S), format(string(Text), "~q", [V]).
report(Modules, Sentences) :-
    forall((member(M, Modules), member(S, Sentences)),
           (   call_with_inference_limit(findall(T, solution(M, S, T), Ts), 5000, R),
               R \\== inference_limit_exceeded
           ->  print(Ts), nl
           ;   writeln(null)
           )).
"""


def test_cuts_give_the_solutions_of_phrase_wherever_it_ends(tmp_path):
    grammars = [seeds + steps for seeds, steps, _ in (direct_grammar(seed, cuts=2) for seed in range(40))]
    text = "\n".join(
        f":- dcg_translate_rule(({rule[:-1]}), C), assertz(g{n}:C)."
        for n, g in enumerate(grammars)
        for rule in g
    )
    modules = ",".join(f"g{n}" for n in range(len(grammars)))
    oracle = swipl(tmp_path, text + ORACLE, f"report([{modules}], {SENTENCES})")
    assert not oracle.stderr
    lines = iter(oracle.stdout.splitlines())
    compared = 0
    for rules in grammars:
        grammar = pydcg.loads("\n".join(rules))
        for sentence in SENTENCES:
            if (expected := json.loads(next(lines))) is not None:
                assert values(grammar, sentence, "e(V)") == expected, (rules, sentence)
                compared += bool(expected)
    assert compared > 50


def test_where_prolog_would_loop_after_all_the_seeds_are_grown():
    grammar = "e --> [n]. e --> e, [+], !, [n]. e --> e, [-], !, [n]."
    assert trees(grammar, "n + n + n") == []
    assert trees(grammar, "n - n - n") == ["(e (e (e n) - n) - n)"]
    assert trees(grammar, "n") == ["(e n)"]
