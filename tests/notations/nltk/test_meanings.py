"""Meanings, against those of NLTK's own parser."""

import os
import pickle
import random
import re
import subprocess
import sys
from pathlib import Path

import nltk
import pytest
from nltk.featstruct import FeatStructReader
from nltk.grammar import FeatStructNonterminal, FeatureGrammar
from nltk.parse.featurechart import FeatureChart, InstantiateVarsChart
from nltk.sem.drt import DrtParser
from nltk.sem.logic import Expression

import pydcg
from tests.support.cli import run

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
both_parsers = pytest.mark.parametrize("parser", ["prolog", "chart"])

ATTACHMENT = r"""
NP[SEM=<?p(?a,?b)>] -> NP[SEM=?a] P[SEM=?p] NP[SEM=?b]
NP[SEM=<box>] -> 'box'
P[SEM=<\x y.in(x,y)>] -> 'in'
P[SEM=<\x y.on(x,y)>] -> 'on'
"""
STORED = r"""
NP[SEM=[CORE=<in(?a,?b)>, STORE=(?s+?t)]] -> NP[SEM=[CORE=?a, STORE=?s]] 'in' NP[SEM=[CORE=?b, STORE=?t]]
NP[SEM=?s] -> N[SEM=?s]
N[SEM=[CORE=<@x>, STORE=(<bo(box,@x)>)]] -> 'box'
"""


def nltk_grammar(text):
    features = (nltk.featstruct.SLASH, nltk.featstruct.TYPE)
    logic = DrtParser() if "DRS" in text else None
    reader = FeatStructReader(features, FeatStructNonterminal, logic_parser=logic)
    return FeatureGrammar.fromstring(text, fstruct_reader=reader)


def comparable(meaning):
    """Expressions compare up to bound variables; a store is closed over its addresses to make them bound."""
    if not isinstance(meaning, dict):
        return meaning
    text = " & ".join(map(str, [meaning["CORE"], *meaning["STORE"]]))
    addresses = [str(operator.args[1]) for operator in meaning["STORE"]]
    return Expression.fromstring(f"\\{' '.join(addresses)}.({text})")


def assert_same_meanings(text, sentences, parser):
    theirs = nltk_grammar(text)
    peer = nltk.FeatureChartParser(theirs, chart_class=InstantiateVarsChart if "@" in text else FeatureChart)
    parsed = 0
    for words in sentences:
        expected = [comparable(tree.label().get("SEM")) for tree in peer.parse(words)]
        for ours in (pydcg.loads(text, "fcfg"), pydcg.from_nltk(theirs)):
            trees = [parse.tree.to_nltk(features=True) for parse in ours.parse(words, parser=parser)]
            found = [comparable(tree.label().get("SEM")) for tree in trees]
            assert all(each in expected for each in found), words
            assert all(each in found for each in expected), words
        parsed += bool(expected)
    return parsed


@both_parsers
@pytest.mark.parametrize("name", ["sql0", "sql1", "simple-sem", "storage", "drt", "discourse"])
def test_generated_sentences_of_the_book_s_grammars(name, parser):
    path = Path(os.environ.get("PYDCG_DATA", "."), "semantics", f"{name}.fcfg")
    if not path.exists():
        pytest.skip("set PYDCG_DATA to the public data (docs/development.md)")
    text, chance = path.read_text(encoding="utf-8"), random.Random(18)
    rules = nltk_grammar(text)

    def expand(symbol, depth):  # by the backbone alone, so some sentences do not agree
        if isinstance(symbol, str):
            return [symbol]
        kind = nltk.featstruct.TYPE
        ways = [each for each in rules.productions() if each.lhs()[kind] == symbol[kind]]
        parts = chance.choice(ways).rhs() if ways and depth else ["?"]
        return [word for part in parts for word in expand(part, depth - 1)]

    sentences = [
        words for _ in range(200) if "?" not in (words := expand(rules.start(), 6)) and len(words) < 11
    ]
    assert assert_same_meanings(text, sentences[:50], parser) >= 5


@both_parsers
@pytest.mark.parametrize(
    ("text", "sentences", "parsed"),
    [
        (ATTACHMENT, ["box in box on box"], 1),
        (STORED, ["box", "box in box in box"], 2),
        (r"S[SEM=?n] -> P[SEM=<\a b.in(a,b)>] NP[SEM=?n]" + ATTACHMENT, ["in box on box", "on box"], 1),
        ("S[SEM=<yes>] -> NP[SEM=<in(box,on(box,box))>]" + ATTACHMENT, ["box in box on box", "box"], 1),
        (
            "S[SEM=?m] -> NP[SEM=?m] 'is' NP[SEM=?m]\nNP[SEM=<in(box,box)>] -> 'nest'" + ATTACHMENT,
            ["nest is box in box", "box in box is nest", "nest is box on box"],
            2,
        ),
        (
            "S[SEM=?l] -> L[SEM=?l] 'then' L[SEM=(a,b)]\nL[SEM=(?x+?l)] -> W[SEM=?x] L[SEM=?l]"
            "\nL[SEM=(/)] -> 'end'"
            "\nW[SEM=a] -> 'a'\nW[SEM=b] -> 'b'",
            ["b end then a b end", "end then b a end"],
            1,
        ),
        (
            "S[SEM={?a+?b}] -> T[SEM=?a] T[SEM=?b]\nT[SEM={?x,c}] -> W[SEM=?x]"
            "\nW[SEM=a] -> 'a'\nW[SEM=b] -> 'b'",
            ["a b", "a a"],
            2,
        ),
        ("S[SEM=y] -> A[F=B[]]\nA[F=B] -> 'atom'\nA[F=B[]] -> 'structure'", ["atom", "structure"], 1),
        ("S[SEM='''it's'''] -> 'a'", ["a"], 1),
    ],
)
def test_each_kind_of_value(text, sentences, parsed, parser):
    assert (
        assert_same_meanings(
            f"%start {text.strip().partition('[')[0]}\n{text}", map(str.split, sentences), parser
        )
        == parsed
    )


@both_parsers
@pytest.mark.parametrize(
    "text", [ATTACHMENT, STORED, "S[SEM=?n] -> P[SEM=<\\x y.in(x,y)>] NP[SEM=?n]" + ATTACHMENT]
)
def test_meanings_that_constrain_nothing_stay_out_of_the_chart(text, parser):
    sentence = "in " * text.startswith("S") + "box" + " in box" * 25
    result = pydcg.loads(text, "fcfg").parse(sentence, parser=parser)
    assert result.count() == 4861946401452  # the 25th Catalan number
    assert str(result[10**12].bindings["SEM"]).count("in(") == 25


def test_a_meaning_is_the_same_text_every_time_and_in_every_process():
    text = r"S[SEM=<?f(\y.all x.see(x,y))>] -> V[SEM=?f]" + "\n" + r"V[SEM=<\P.exists x.P(x)>] -> 'v'"
    grammar = pydcg.loads(text, "fcfg")
    parses = [result[0] for result in grammar.parse_many(["v"] * 2, jobs=2)]
    parses += [pydcg.loads(text, "fcfg").parse("v")[0], pickle.loads(pickle.dumps(grammar.parse("v")[0]))]
    assert {str(parse.bindings["SEM"]) for parse in parses} == {"exists x.all z1.see(z1,x)"}
    assert all(isinstance(parse.tree.features["SEM"], pydcg.Meaning) for parse in parses)


def test_a_start_reports_and_constrains_meanings(tmp_path):
    (tmp_path / "g.fcfg").write_text(STORED)
    stored = "[CORE=<v1>,STORE=(bo(box,v1))]"
    assert run("query", tmp_path / "g.fcfg", "box", "-s", "N", "-f", "bindings").out == f"SEM = {stored}\n"
    assert (
        run("query", tmp_path / "g.fcfg", "box", "-s", "N[SEM=?m]", "-f", "bindings").out == f"m = {stored}\n"
    )
    assert f"N(SEM={stored})" in run("query", tmp_path / "g.fcfg", "box").out
    grammar = pydcg.loads(ATTACHMENT, "fcfg")
    assert grammar.parse("box in box on box", "NP[SEM=<on(in(box,box),box)>]").count() == 1


@pytest.mark.parametrize("value", ["plain", r"<\x.x(x)>"])
def test_a_meaning_that_cannot_be_worked_out_is_an_error(value):
    value = value.replace("x", "P")
    grammar = pydcg.loads(f"S[SEM=<?f(?f)>] -> A[SEM=?f]\nA[SEM={value}] -> 'a'", "fcfg")
    with pytest.raises(pydcg.GoalError, match="work"):
        grammar.parse("a")[0].tree  # noqa: B018


def test_without_nltk_the_first_meaning_is_named():
    script = f"import sys, pydcg; sys.modules['nltk'] = None; pydcg.loads({ATTACHMENT!r}, 'fcfg')"
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False).stderr
    assert re.search(r"fcfg:2:8: .*NLTK.*pip install nltk", error, re.S)
