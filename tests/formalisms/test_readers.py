"""Reading ATN, Marcus and Lexicat files."""

import random
import re

import pytest

import pydcg
from tests.support.formalisms import faults

ATN = "arc(s, cat(n), t) :- head := it.\narc(t, pop).\nword(dog, n[agr=3s]).\n"
MARCUS = ":- start(s, [p]).\nword(dog, n[agr=3s]).\n:- packet(p). rule(r, 1, [n]) :- attach(head), drop.\n"
LEXICAT = ":- start(s).\nword(dog, np(sg)).\nword(barks, s\\np(sg)).\n"
SOUND = {"atn": ATN, "marcus": MARCUS, "lexicat": LEXICAT}


@pytest.mark.parametrize(
    ("notation", "line", "message"),
    [
        ("atn", "arc(s, cat(n), nowhere).", "no arc leaves the state nowhere"),
        ("atn", "arc(s, push(np), t).", "no arc leaves the state np"),
        ("atn", "arc(s, eat(n), t).", "eat(n) is not the label of an arc"),
        ("atn", "arc(s, cat(n)).", "a cat arc needs a state to lead to"),
        ("atn", "arc(s, pop, t).", "a pop arc leads to no state"),
        ("atn", "arc(S, jump, t).", "a state must be a name in lower case, not S"),
        ("atn", "arc(s, cat(noun), t).", "nothing is of the category noun"),
        ("atn", "arc(s, cat(n), t) :- haed.", "nothing sets the register haed"),
        ("atn", "arc(s, cat(n), t) :- arg(it).", "there is no feature or action arg"),
        ("atn", "arc(s, cat(n), t) :- head = it.", "head=it is not a test, a value or an action"),
        ("atn", "arc(s, cat(n), t) :- hold(*).", "what an arc takes is called `it` here, not *"),
        ("atn", "arc(s, push(s), t).", "arc s/2 is a left-recursive push"),
        ("atn", "arc(t, push(u), t). arc(u, pop).", "arc t/2 is a left-recursive push"),
        ("atn", "arc(t, jump, t).", "arc t/2 is on a loop that reads nothing"),
        ("atn", "arc(s).", "arc has the wrong number of arguments"),
        ("atn", "acr(s, jump, t).", "acr/3 is not part of this notation, and no word/2 clause uses it"),
        ("atn", ":- disable(hold).", "only hide can be disabled"),
        ("atn", ":- dynamic(x).", "this notation has no directive dynamic/1"),
        ("atn", ":- include(nosuch).", "there is no file nosuch to include"),
        ("atn", "word(Kim, n).", "Kim is not a word"),
        ("atn", "word(cat, n[agr]).", "agr is not a feature"),
        ("atn", "word(cat, n[agr=3s, agr=3p]).", "a feature of n is given twice"),
        ("atn", "word(W, n) :- noun(W).", "there is no table noun/1"),
        ("atn", "word(W, n) :- noun(W). noun(W) :- noun(W).", "noun/1 is recursive"),
        ("marcus", "rule(q, 1, [n, n, n, n]) :- drop.", "this pattern looks too far: it has 4 cells"),
        ("marcus", "rule(q, 1, [n]) :- agr(4), drop.", "this rule looks too far: it reaches cell 4"),
        ("marcus", "rule(q, 1, [n]) :- attach(a), attach(a), a := agr(2).", "it reaches cell 4"),
        ("marcus", "rule(q, 1, [n]) :- agr(2), drop.", "cell 2, which is not in the rule's pattern"),
        ("marcus", "rule(q, 1, [n]) :- drop, agr(1).", "agr(1) is not an action"),
        ("marcus", "rule(q, 1, [n]).", "this rule has no action"),
        ("marcus", "rule(q, high, [n]) :- drop.", "a priority must be a whole number"),
        ("marcus", "rule(q, 1, [n]) :- activate(nosuch).", "there is no packet nosuch"),
        ("marcus", "rule(q, 1, [n]) :- insert(1, word(you)).", "you is not in the lexicon"),
        ("marcus", "attention(q, 1, [n]) :- attach(a).", "must be to create a node"),
        ("lexicat", "word(sees, S/np).", "S is not a category"),
        ("lexicat", ":- compose([vp]).", "no word's category mentions vp"),
        ("lexicat", f"word(a, {'s/(' * 200}s{')' * 200}).", "nested more than 100 deep"),
    ],
)
def test_a_fault_is_reported_once_on_its_line(notation, line, message):
    ((number, text),) = faults(SOUND[notation] + line, notation)
    assert number == 4
    assert message in text


def test_all_faults_are_reported_at_once_and_none_follows_from_another():
    text = ATN + "arc(t, jump, u) :- x := .\narc(t, cat(nn), t) :- x.\narc(t, jump, nowhere).\nword(a).\n"
    assert [line for line, _ in faults(text, "atn")] == [4, 5, 6, 7]


@pytest.mark.parametrize("notation", SOUND)
def test_an_empty_file_is_not_a_grammar(notation):
    assert [line for line, _ in faults("", notation)] == [1]


def test_tables_spell_out_the_words():
    grammar = pydcg.loads(
        ATN
        + "word(W, n[agr=A]) :- noun(S, P), (W-A = S-'3s' ; W-A = P-'3p'). noun(man, men). noun(dog, dogs).",
        "atn",
    )
    found = [[p.tree.children[0].features["agr"] for p in grammar.parse(w)] for w in ("dog", "man", "men")]
    assert found == [["3s"], ["3s"], ["3p"]]


def test_a_bundled_grammar_can_be_extended():
    grammar = pydcg.loads(":- include(pydcg(marcus)). noun(goose, geese).", "marcus")
    assert grammar.parse("The geese sleep")
    assert not grammar.parse("The goose sleep")


def test_files_that_include_each_other_are_read_once(tmp_path):
    (tmp_path / "a.atn").write_text(":- include(b).\narc(s, wrd(x), t). :- start(s).")
    (tmp_path / "b.atn").write_text(":- include(a).\narc(t, pop).")
    assert pydcg.load(tmp_path / "a.atn").parse("x").count() == 1
    (tmp_path / "b.atn").write_text("\narc(t, pop) :- unset.")
    with pytest.raises(pydcg.GrammarError, match=r"b\.atn:2:16: nothing sets"):
        pydcg.load(tmp_path / "a.atn")


@pytest.mark.parametrize("notation", SOUND)
def test_damaged_grammars_raise_only_our_errors(notation):
    rng = random.Random(3)
    more = {
        "atn": r"arc(t, push(s, [hide, x := agr(head) /\ {a}]), u) :- \+ x, hold(it). arc(u, vir(s), t).",
        "marcus": "attention(a, 0, [(n ; end), \\+ n]) :- create(np, [x := agr(1)]), switch, "
        "insert(1, trace(head)), insert(2, word(dog)), activate([p]).",
        "lexicat": ":- compose([s]). word(W, s/(s/np(A))) :- t(W, A). t(dog, _).",
    }
    tokens = re.findall(r"\w+|[^\w\s()\[\]{}]+\s?|\s+|.", SOUND[notation] + more[notation])
    places = [index for index, token in enumerate(tokens) if token[0].isalnum()]
    replacements = [
        "X",
        "0",
        "2",
        "-1",
        "1.5",
        "[]",
        "[a|T]",
        "{}",
        '"s"',
        "f()",
        "(a,b)",
        "a[]",
        *set(tokens),
    ]
    replacements.sort()
    loaded = 0
    for _ in range(300):
        damaged = tokens.copy()
        damaged[rng.choice(places)] = rng.choice(replacements)
        try:
            grammar = pydcg.loads("".join(damaged), notation)
            loaded += 1
            grammar.parse("dog dog", timeout=0.2, trace=True).count()
        except pydcg.Error:
            pass
    assert loaded > 5
