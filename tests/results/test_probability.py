import math
import random
from itertools import islice, product

import nltk
import pytest

import pydcg
from pydcg.results.probability import probability_text

PARSERS = ["prolog", "chart", "earley", "glr"]


@pytest.fixture(params=["walked", "swept"])
def both_orders(request, monkeypatch):
    if request.param == "swept":
        monkeypatch.setattr("pydcg.results.inside.SWEEP_FROM", 0)


def total(text, sentence, parser="chart"):
    return pydcg.loads(text, "pcfg").parse(sentence, parser=parser).log_probability()


def random_pcfg(rng, *, cycles):
    names, lines = ["S", "A", "B"], []
    for place, name in enumerate(names):
        unary = names if cycles else names[place + 1 :]
        longer = [" ".join(body) for size in (2, 3) for body in product(names, repeat=size)]
        bodies = ["'a'", "'b'", *rng.sample(unary, min(2, len(unary))), *rng.sample(longer, 2)]
        weights = [rng.uniform(0.1, 1) for _ in bodies]
        lines += [f"{name} -> {b} [{w / sum(weights):.12f}]" for b, w in zip(bodies, weights, strict=True)]
    return "\n".join(lines)


def inside_by_iteration(grammar, words):
    """The textbook's sums, taken again and again until the cycles have died away."""
    inside = {}

    def covers(body, start, end):
        if not body:
            return float(start == end)
        if isinstance(body[0], str):
            return covers(body[1:], start + 1, end) if words[start:end][:1] == [body[0]] else 0.0
        splits = range(start, end + 1)
        return sum(inside.get((body[0], start, at), 0) * covers(body[1:], at, end) for at in splits)

    for length in range(len(words) + 1):
        for start, _ in product(range(len(words) - length + 1), range(60)):
            for head in {rule.lhs() for rule in grammar.productions()}:
                ways = grammar.productions(lhs=head)
                span = start, start + length
                inside[head, *span] = sum(rule.prob() * covers(rule.rhs(), *span) for rule in ways)
    return inside[grammar.start(), 0, len(words)]


@pytest.mark.usefixtures("both_orders")
@pytest.mark.parametrize("parser", [*PARSERS, "top-down"])
@pytest.mark.parametrize("seed", range(4))
def test_the_order_and_the_total_are_those_of_nltk_s_inside_parser(seed, parser):
    rng = random.Random(seed)
    text, words = random_pcfg(rng, cycles=False), rng.choices("ab", k=3)
    expected = [tree.prob() for tree in nltk.InsideChartParser(nltk.PCFG.fromstring(text)).parse(words)]
    found = [parse.probability for parse in pydcg.loads(text, "pcfg").parse(words, parser=parser)]
    assert found == pytest.approx(sorted(expected, reverse=True), rel=1e-9, abs=0)
    assert total(text, words, parser) == pytest.approx(math.log(sum(expected)))


@pytest.mark.usefixtures("both_orders")
@pytest.mark.parametrize("parser", PARSERS)
@pytest.mark.parametrize("seed", range(4))
def test_with_unary_cycles_the_best_is_viterbi_s_and_the_total_is_the_limit(seed, parser):
    rng = random.Random(seed)
    text, words = random_pcfg(rng, cycles=True), rng.choices("ab", k=4)
    peer = nltk.PCFG.fromstring(text)
    found = [each.probability for each in islice(pydcg.loads(text, "pcfg").parse(words, parser=parser), 30)]
    assert found[0] == pytest.approx(next(nltk.ViterbiParser(peer).parse(words)).prob(), rel=1e-9, abs=0)
    assert found == pytest.approx(sorted(found, reverse=True), rel=1e-9, abs=0)
    assert total(text, words, parser) == pytest.approx(math.log(inside_by_iteration(peer, words)))


@pytest.mark.usefixtures("both_orders")
def test_cycles_through_empty_phrases():
    text = "S -> S S [0.3] | [0.3] | 'a' [0.4]"
    expected = inside_by_iteration(nltk.PCFG.fromstring(text), ["a", "a"])
    assert total(text, "a a") == pytest.approx(math.log(expected))


@pytest.mark.usefixtures("both_orders")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S -> S [0.999999] | 'a' [0.000001]", 0),
        ("S -> E 'a' [1.0]\nE -> E E [0.5] | [0.5]", 0),  # a double root
        ("S -> S [1.0] | 'a' [0.001]", math.inf),
        ("S -> S [1.0] | 'a' [0.0]", -math.inf),
        ("S -> 'b' [1.0]", -math.inf),
    ],
)
def test_cycles_that_iteration_would_not_solve(text, expected):
    assert total(text, "a") == pytest.approx(expected, abs=1e-6)


@pytest.mark.usefixtures("both_orders")
def test_a_long_sentence_does_not_underflow():
    text = "S -> A S [0.001] | 'b' [0.999]\nA -> 'a' [0.25] | B [0.75]\nB -> 'a' [1.0]"
    sentence = "a " * 400 + "b"
    assert total(text, sentence) == pytest.approx(400 * math.log(0.001) + math.log(0.999))
    assert str(pydcg.loads(text, "pcfg").parse(sentence, parser="chart")[0].tree).count("(B a)") == 400


@pytest.mark.usefixtures("both_orders")
@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_leo_items_that_no_parse_uses_weigh_nothing(parser):
    text = "S -> L 'a' [1.0]\nL -> 'a' L [0.75] | 'a' [0.25]"
    result = pydcg.loads(text, "pcfg").parse("a " * 150, parser=parser)
    expected = 148 * math.log(0.75) + math.log(0.25)
    assert [result.log_probability(), result[0].log_probability] == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("log", "text"),
    [(math.log(0.25), "0.25"), (math.log(1.5) - 1204 * math.log(10), "1.5e-1204"), (-math.inf, "0")],
)
def test_a_probability_is_written_from_its_logarithm(log, text):
    assert probability_text(log) == text


@pytest.mark.usefixtures("both_orders")
@pytest.mark.parametrize("prefer", [(), "right-association"])
def test_ranking_stops_at_the_time_limit(prefer):
    grammar = pydcg.loads("S -> S S [0.4] | S [0.1] | 'a' [0.5]", "pcfg")
    result = grammar.parse("a " * 30, parser="chart", prefer=prefer)
    result._live[0].budget.timeout = 1e-9
    with pytest.raises(pydcg.TimeLimitError):
        result[0]
