import pytest

import pydcg

GRAMMAR = """
s --> noun[num=N], verb[num=N].
:- template(one, noun[num=sg]).     :- affix('', one).
:- template(many, noun[num=pl]).    :- affix(s, many).
:- stems(noun[], [child, dog]).
:- irregular(many, child-children).
:- words(verb[num=sg], sleeps).     :- words(verb[num=pl], sleep).

:- dictionary(lemminflect).
:- guess(one, [singular_noun, ending(''), ending(ness)]).
:- guess(many, [plural_noun, ending(s)]).
:- guess(verb[num=pl], base_verb).
"""


@pytest.fixture(scope="module")
def grammar():
    return pydcg.loads(GRAMMAR)


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
@pytest.mark.parametrize(
    ("sentence", "clues"),
    [
        ("dogs sleep", []),
        ("geese honk", ["plural_noun", "base_verb"]),
        ("Goose sleeps", ["singular_noun"]),
        ("wugs sleep", ["ending(s)"]),
        ("wug sleeps", ["ending('')"]),
        ("wugness sleeps", ["ending(ness)"]),
    ],
)
def test_a_guess_is_a_node_that_names_its_clue(grammar, parser, sentence, clues):
    (parse,) = grammar.parse(sentence, parser=parser)
    guesses = [node for node in parse.tree.subtrees() if node.label == "guess"]
    assert [str(node.args[1]) for node in guesses] == clues
    assert parse.tree.leaves() == sentence.split()


@pytest.mark.parametrize(
    "sentence",
    [
        "geese sleeps",  # the dictionary comes before any ending
        "wugness sleep",  # only the longest ending counts
        "dogs dog",  # the lexicon has the word, so the dictionary's verb is not looked up
        "childs sleep",  # the lexicon has the stem, and another plural for it
        "x7 sleeps",
    ],
)
def test_what_is_not_guessed(grammar, sentence):
    assert not grammar.parse(sentence, parser="chart")


def test_guessing_can_be_turned_off(grammar):
    result = grammar.parse("geese sleep", parser="chart", guess=False)
    assert (bool(result), list(result.unknown_words)) == (False, ["geese"])


def test_a_slip_is_noticed_whether_or_not_the_sentence_parses(grammar):
    assert "dogs" in "".join(grammar.parse("doggs2 sleep", parser="chart").unknown_words["doggs2"])
    assert "children" in "".join(grammar.parse("chlidren sleeps", parser="chart").notes)
    assert grammar.parse("chlidren sleep", parser="chart").unknown_words["chlidren"][0] == "children"
    assert grammar.parse("geese sleep", parser="chart").notes == ()


def test_a_guessed_category_stays_lexical_where_gaps_are_passed():
    text = ":- gap_features. s --> [what], vp[gap=np]. vp --> head(v), np. np --> [it]. v --> [saw]."
    grammar = pydcg.loads(f"{text} :- guess(v[], ending(ed)).")
    assert [grammar.parse(each, parser="chart").count() for each in ("what saw", "what glorped")] == [1, 1]


@pytest.mark.parametrize(
    ("directive", "message"),
    [
        ("dictionary(oed)", "no dictionary called oed"),
        ("guess(n[], adverb)", "add :- dictionary"),
        ("guess(n[], suffix(s))", "ending.Letters. or by one of"),
    ],
)
def test_a_faulty_directive_is_located(directive, message):
    with pytest.raises(pydcg.GrammarError, match=f"(?s):2:.*{message}"):
        pydcg.loads(f"s --> n[+a].\n:- {directive}.")
