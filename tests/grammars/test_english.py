"""The `english` grammar: its trees, its lexicon and BLiMP. Its judgements are in english.suite."""

import random

import pytest

import pydcg
from pydcg.tokens.dictionary import DICTIONARIES
from pydcg.tools.suite import read_suite

PAIRS_PER_PARADIGM = 20


@pytest.fixture(scope="module")
def english():
    return pydcg.load("english")


def first(english, sentence):
    return english.parse(sentence, parser="chart")[0]


def accepts(grammar, sentence, start=None):
    return bool(grammar.parse(sentence, start, "chart"))


@pytest.mark.parametrize("parser", ["prolog", "chart"])
@pytest.mark.parametrize(
    ("sentence", "deep"),
    [
        (
            "What will the fat man angrily put in the corner?",
            "the fat man will angrily put what in the corner",
        ),
        ("What will the fat man angrily put the book in?", "the fat man will angrily put the book in what"),
        ("Is Jack giving Sue a book?", "Jack is giving Sue a book"),
        ("Which kids did you say were making noise?", "you did say which kids were making noise"),
        ("To whom did he not speak?", "he did not speak to whom"),
        ("This picture, I never liked.", "I never liked this picture"),
        ("Tomorrow, I will see you.", "I will see you tomorrow"),
        ("The man whose dog we saw cried.", "the man we saw whose dog cried"),
        ("What will Kim buy and Sandy devour?", "Kim will buy what and Sandy will devour what"),
        ("What did he buy, wrap and devour?", "he did buy what , wrap what and devour what"),
    ],
)
def test_deep_structure_undoes_each_movement(english, parser, sentence, deep):
    assert english.parse(sentence, parser=parser)[0].deep_structure().leaves() == deep.split()


@pytest.mark.parametrize(
    ("sentence", "tree"),
    [
        (
            "Which dogs did he see?",
            "(wh_question (np (det which) (noun dogs)) (aux did) "
            "(sq (np (pronoun he)) (aux_trace) (vp (verb see) (trace))))",
        ),
        (
            "The man we saw cried.",
            "(s (np (det the) (noun man) (relative_clause (np (pronoun we)) (vp (verb saw) (trace)))) "
            "(vp (verb cried)))",
        ),
        (
            "Kim kept dogs in boxes.",
            "(s (np (name Kim)) (vp (verb kept) (np (noun dogs)) (pp (prep in) (np (noun boxes)))))",
        ),
        (
            "Who has Kim seen?",
            "(wh_question (np (pronoun who)) (aux has) "
            "(sq (np (name Kim)) (aux_trace) (vp (verb seen) (trace))))",
        ),
        (
            "Can eagles swim?",
            "(yes_no_question (aux can) (sq (np (noun eagles)) (aux_trace) (vp (verb swim))))",
        ),
    ],
)
def test_the_first_parse_is_the_natural_one(english, sentence, tree):
    assert str(first(english, sentence).tree) == tree


@pytest.mark.parametrize(
    ("sentence", "absent"),
    [
        ("He happens to appear to seem to be sick.", "purpose_clause"),
        ("She continued to try to begin to write.", "purpose_clause"),
        ("What is making that noise?", "gerund"),
        ("The man holding the balloons will sing.", "ellipsis"),
        ("She ran in the park.", "particle"),
        ("What's going on?", "gerund"),
        ("Is it going to rain?", "pp"),
        ("Turn off the lights.", "pp"),
        ("He is as busy as a bee.", "pp"),
        ("It took us two hours to get home.", "purpose_clause"),
        ("I am not sure whether he will come or not.", "adverbial_clause"),
        ("I feel like eating pizza.", "participle"),
        ("Well, that was fun.", "absolute_clause"),
    ],
)
def test_the_first_parse_avoids_a_far_fetched_reading(english, sentence, absent):
    assert absent not in {node.label for node in first(english, sentence).tree.subtrees()}


def test_only_unknown_words_are_marked_as_guesses(english):
    tree = first(english, "Zorblax saw 21 wugs and an aardvark.").tree
    assert [node.leaves() for node in tree.subtrees() if node.label == "guess"] == [["wugs"], ["aardvark"]]


def test_known_words_do_not_load_the_dictionary(english, monkeypatch):
    monkeypatch.setitem(DICTIONARIES, "lemminflect", lambda _: pytest.fail("the dictionary was read"))
    assert accepts(english, "Kim saw 21 dogs.")


def test_nested_gaps_do_not_cross(english):
    tree = first(english, "Which violin is this sonata easy to play on?").tree
    fillers = {node.filler: node.leaves()[0] for node in tree.subtrees() if node.filler}
    assert [fillers[node.gap] for node in tree.subtrees() if node.gap] == ["is", "easy", "which"]


@pytest.mark.parametrize(
    ("category", "forms", "misspelt"),
    [
        ("verb", "carries watches hugged scrubbing arguing lying seeing visited preferred", "huged visitted"),
        ("verb", "ate eaten goes has travelled traveled dreamt", "eated gos haves"),
        ("noun", "boxes ladies boys knives sheep analyses ex-wives", "ladys shelfs sheeps musics"),
        ("adj", "bigger happiest nicer better", "biger gooder beautifuler"),
    ],
)
def test_stems_inflect_by_rule(english, category, forms, misspelt):
    unknown = english.parse(f"{forms} {misspelt}", parser="chart").unknown_words
    assert list(unknown) == misspelt.split()
    assert [word for word in forms.split() if not accepts(english, word, category)] == []


def test_words_are_added_without_copying_the_grammar(english, tmp_path):
    path = tmp_path / "more.xg"
    path.write_text(":- include(english).\n:- stems(transitive, [glorp]).\n:- stems(animal_noun, [wug]).\n")
    more = pydcg.load(path)
    sentence = "Which wugs has Zorblax been glorping?"
    assert [bool(each.parse(sentence, parser="chart", guess=False)) for each in (english, more)] == [
        False,
        True,
    ]
    assert not accepts(more, "The wug glorped.")


def test_the_suite_passes_on_the_chart_too(english):
    cases = read_suite("english").cases
    assert [c.sentence for c in cases if not c.passes(english.parse(c.sentence, parser="chart"))] == []


def test_a_sample_of_blimp(english, data):
    """docs/english.md has the full scores. A sample this size has a standard error of under 2%."""
    chooser = random.Random(8)
    right = {}
    for path in sorted((data / "blimp").glob("*.tsv")):
        lines = chooser.sample(path.read_text(encoding="utf-8").splitlines(), PAIRS_PER_PARADIGM)
        pairs = [line.split("\t") for line in lines]
        right[path.stem] = sum(accepts(english, good) and not accepts(english, bad) for good, bad in pairs)
    assert len(right) == 15
    assert min(right.values()) >= 0.4 * PAIRS_PER_PARADIGM, right
    assert sum(right.values()) >= 0.82 * PAIRS_PER_PARADIGM * len(right), right
