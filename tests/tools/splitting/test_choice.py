import pickle
import random

import pytest

import pydcg
from pydcg.parsers import RULE_PARSERS
from pydcg.tokens import alternatives
from pydcg.tools.splitting import choice, sieve

SUBTRACTION = """
e(V) --> n(A), rest(A, V).
rest(A, V) --> [-], n(B), { C is A - B }, rest(C, V).
rest(V, V) --> [].
"""
NUMBER = " n(N) --> [N], { number(N) }."
ORIGINS = "S -> NP VP | S '和' NP VP\nNP -> '研究' | '研究生' | '生命'\nVP -> '研究' NP | '生命' '起源'"


@pytest.fixture(params=[0, 10**6], ids=["sieved", "in turn"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(choice, "FEW", request.param)


@pytest.mark.parametrize(
    ("rules", "text", "tokens"),
    [
        (SUBTRACTION + NUMBER, "8 - -3", [8, "-", -3]),
        (SUBTRACTION + NUMBER, "-8--3-1", [-8, "-", -3, "-", 1]),
        ("s --> [sixty], [two].", "Sixty-two.", ["sixty", "two"]),
        ("s --> [sixty], [-], [two]. t --> ['sixty-two'].", "sixty-two", ["sixty", "-", "two"]),
        ("s --> [sing], [for], [all] ; ['for all'].", "sing for all", ["sing", "for", "all"]),
        ("s --> [a], ['b c'] ; ['a b'].", "a b c", ["a", "b c"]),
        ("s --> [_], [''''], [s], [cat].", "kim’s cat", ["kim", "'", "s", "cat"]),
        ("s --> [does], ['n''t']. t --> ['doesn''t'].", "doesn't", ["does", "n't"]),
        ("s --> [will], [kim]. t --> ['Will'].", "Will Kim?", ["will", "kim"]),
        ("s --> [N], [pm], { integer(N) }.", "5pm", [5, "pm"]),
        ("s --> [1000].", "1,000", ["1,000"]),
        ("s --> [34].", "٣٤", ["٣٤"]),
        ("s --> [1], ['1'].", "1 1", [1, "1"]),
        ("s --> [>], [>]. t --> [>>].", ">>", [">", ">"]),
        ("s --> [ฉัน], [กิน], [ข้าว].", "ฉันกินข้าว", ["ฉัน", "กิน", "ข้าว"]),
        ("s --> [猫], [が], [N], [匹], { integer(N) }.", "猫が3匹。", ["猫", "が", 3, "匹"]),
        ("s --> [我叫], [_], [吗].", "我叫小明吗？", ["我叫", "小明", "吗"]),
        ("s --> [ana], [','], [dónde].", "Ana, ¡¿dónde?!", ["ana", ",", "dónde"]),
        ("s --> [هل], [نام].", "هل نام؟", ["هل", "نام"]),
        ("s --> [_], [है].", "सोता है ॥", ["सोता", "है"]),
        ("s --> [τι].", "Τι;", ["τι"]),
        ("s --> [ırmak], ['İzmir'], [iyi].", "IRMAK izmir İyi", ["ırmak", "İzmir", "iyi"]),
        ("s --> [sık]. t --> [sik].", "SIK", ["sık"]),
    ],
)
def test_the_grammar_decides(either_way, rules, text, tokens):
    result = pydcg.loads(rules).parse(text)
    assert (result.count(), result.tokens, result[0].tree.leaves()) == (1, tokens, tokens)


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("s --> [A], [B], { number(A), number(B) }.", "8-3"),
        ("s --> [x], [y].", "x-y"),
        ("s --> [can], [not].", "cannot"),
        ("s --> [X], { atom(X) }. t --> [-].", "a-b"),
        ("s --> [X], { atom(X) }.", "12"),
        ("s --> [go]. t --> [?].", "go?"),
        ("s --> [_], [_].", "学生"),
        ("s --> [café].", "cafe"),
    ],
)
def test_no_splitting_changes_what_was_said(either_way, rules, text):
    assert not pydcg.loads(rules).parse(text)


def test_the_first_splitting_that_parses_gives_all_the_parses(either_way):
    result = pydcg.loads("s --> ['for all'] ; [for], [all] ; [for, all].").parse("for all")
    assert (result.tokens, result.count()) == (["for all"], 1)
    assert pydcg.loads("s --> [_] ; [_], [_].").parse("है।").tokens == ["है", "।"]


@pytest.mark.parametrize("parser", RULE_PARSERS)
def test_every_parser_gets_the_right_splitting(parser):
    result = pydcg.loads(ORIGINS, "cfg").parse("和".join(["研究生命起源"] * 3), parser=parser)
    assert result.tokens == ["研究", "生命", "起源", "和"] * 2 + ["研究", "生命", "起源"]
    assert result.count() == 1


@pytest.mark.parametrize(
    "number",
    [
        NUMBER,
        "n(N) --> [N], { number(N) }, !.",
        "n(N) --> [N], { N > -100 }.",
        "n(N) --> [N], { small(N) }. small(N) :- integer(N), abs(N) < 10.",
        "n(N) --> word(N), { integer(N) }. word(W) --> [W].",
        "n(N) --> ( [N], { number(N) } -> [] ; [one], { N = 1 } ).",
    ],
)
def test_two_to_the_sixty_splittings_with_goals(number):
    grammar = pydcg.loads(SUBTRACTION + number)
    assert grammar.parse("8" + " - -3" * 60, "e(V)")[0].bindings == {"V": 188}


def test_a_rejection_is_about_the_splitting_that_came_nearest(either_way):
    result = pydcg.loads(SUBTRACTION + NUMBER).parse("8 - -3 - -2 -")
    assert (bool(result), result.tokens, result.notes) == (False, [8, "-", -3, "-", -2, "-"], ())
    assert pydcg.loads(ORIGINS, "cfg").parse("研究生跳舞。").unknown_words == {"跳舞": []}
    assert pydcg.loads("s --> [dónde], [va].").parse("¿Donde va?").unknown_words == {"Donde": ["dónde"]}


def test_an_error_is_raised_only_if_it_is_the_sentence_s_own(either_way):
    grammar = pydcg.loads("s --> n(A), [/], n(B), { _ is A / B }. t --> [-]." + NUMBER)
    with pytest.raises(pydcg.GoalError, match="zero"):
        grammar.parse("-8 / 0")
    assert not pydcg.loads("s --> [X], { X > 0 }, [go] ; [_], [Y], { Y > 0 }, [go]. t --> ['.'].").parse(
        "1.5"
    )


@pytest.mark.parametrize(("text", "accepted"), [("8 - -3 - -2", True), ("8 - 3", True), ("8 - -3 -", False)])
def test_a_grammar_with_side_effects_runs_once(text, accepted):
    grammar = pydcg.loads(":- dynamic ran/0. s --> { assertz(ran) }, e(_)." + SUBTRACTION + NUMBER)
    result = grammar.parse(text)
    result.explain()
    assert (bool(result), len(list(grammar.query("ran")))) == (accepted, 1)


def test_with_side_effects_too_the_first_splitting_comes_first():
    grammar = pydcg.loads(":- dynamic ran/0. s --> ( [_] ; [_], [_] ), { assertz(ran) }.")
    assert grammar.parse("है।").tokens == ["है", "।"]


def test_a_very_long_text_has_only_its_first_splitting(monkeypatch):
    grammar = pydcg.loads(SUBTRACTION + NUMBER)
    monkeypatch.setattr(alternatives, "LONGEST_TEXT", 4)
    assert (bool(grammar.parse("8 - -3")), bool(grammar.parse("8 - -3 - 1"))) == (True, False)


def test_a_trace_shows_only_the_chosen_splitting():
    grammar = pydcg.loads("s --> [sixty], [two].")
    traces = [grammar.parse(text, parser="earley", trace=True).trace for text in ("sixty-two", "sixty two")]
    assert traces[0] == traces[1] != []


def test_the_choice_survives_pickling_and_batches():
    grammar = pydcg.loads("s --> n, [men]. n --> [sixty], [two], !.")
    for result in (
        pickle.loads(pickle.dumps(grammar.parse("Sixty-two men"))),
        *grammar.parse_many(["Sixty-two men"]),
    ):
        assert (result.tokens, result.count()) == (["sixty", "two", "men"], 1)
        assert result[0].tree[0].text == "Sixty-two"


SUMS = """
    sum(T) --> [N], { number(N) }, sum(R), { T is R + N }.
    sum(T) --> [-], sum(T).
    sum(0) --> [].
"""


def test_computed_values_choose_among_many_splittings():
    text = " ".join(["-1"] * 16)
    assert pydcg.loads(SUMS).parse(text, "sum(12)").tokens.count("-") == 14
    rejected = pydcg.loads(SUMS).parse(text, "sum(13)")
    assert (bool(rejected), rejected.notes) == (False, ())


def test_negation_chooses_among_many_splittings():
    grammar = pydcg.loads("s --> \\+ negative, [X], { X == - ; number(X) }, s ; []. negative --> [-1].")
    assert grammar.parse(" ".join(["-1"] * 6)).tokens == ["-", 1] * 6


@pytest.mark.parametrize(
    ("module", "limit"), [(choice, "SHARE_OF_TIME"), (sieve, "MOST_LINKS"), (alternatives, "LONGEST_TEXT")]
)
def test_a_search_that_is_given_up_says_so(monkeypatch, module, limit):
    grammar = pydcg.loads(SUMS)
    assert grammar.parse("-1 -1 -1 -1 -1", "sum(3)")
    monkeypatch.setattr(module, limit, 0)
    monkeypatch.setattr(choice, "COARSE_TRIALS", 0)
    result = grammar.parse("-1 -1 -1 -1 -1", "sum(3)")
    assert (bool(result), result.notes) == (False, (choice.UNFINISHED,))


@pytest.mark.parametrize(("module", "limit"), [(sieve, "MOST_LINKS"), (alternatives, "LONGEST_TEXT")])
def test_and_so_it_does_where_the_grammar_is_run_only_once(monkeypatch, module, limit):
    grammar = pydcg.loads("s --> [_], [N], { number(N), nb_setval(k, N) }. t --> [-].")
    assert grammar.parse("1 -1")
    monkeypatch.setattr(module, limit, 0)
    result = grammar.parse("1 -1")
    assert (bool(result), result.notes) == (False, (choice.UNFINISHED,))


def splittings(text, words):
    if not text:
        yield []
    for word in words:
        if text.startswith(word):
            yield from ([word, *rest] for rest in splittings(text[len(word) :], words))


@pytest.mark.parametrize("seed", range(25))
def test_a_text_parses_if_one_of_its_splittings_does(either_way, seed):
    chance = random.Random(seed)
    words = chance.sample(["山", "水", "山水", "水山", "山山", "山水山"], 4)
    symbols = ["s", "a", "b", *(f"[{word}]" for word in words)]
    bodies = [", ".join(chance.choices(symbols, k=chance.randint(2, 3))) for _ in range(5)]
    bodies += [f"[{word}]" for word in words]
    grammar = pydcg.loads(" ".join(f"{'sab'[n % 3]} --> {body}." for n, body in enumerate(bodies)))
    for _ in range(12):
        text = "".join(chance.choices(words, k=chance.randint(1, 4)))
        good = [each for each in splittings(text, words) if grammar.parse(each, parser="chart")]
        result = grammar.parse(text, parser="chart")
        assert bool(result) == bool(good), text
        assert not result or (result.tokens in good and len(result.tokens) == min(map(len, good))), text
