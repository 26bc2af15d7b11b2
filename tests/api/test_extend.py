import pickle
import warnings

import pytest

import pydcg
from pydcg import notations
from pydcg.grammar.rewriting import terms_of
from pydcg.terms.unify import variant_key

COLOURS = "s(C) --> [a], colour(C). colour(C) --> [C], { colour(C) }."


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_rows_are_words_of_the_lexicon(parser):
    grammar = pydcg.loads(COLOURS, predicates={"colour/1": iter(["teal", ("Navy Blue",)])})
    assert grammar.parse("A navy blue.", "s(C)", parser)[0].bindings == {"C": "Navy Blue"}
    assert grammar.parse("a teel", parser=parser).unknown_words == {"teel": ["teal"]}
    assert sorted(grammar.generate()) == ["a Navy Blue", "a teal"]
    assert grammar.complete("a") == ["Navy Blue", "teal"]
    assert not grammar.warnings


@pytest.mark.parametrize("parser", ["prolog", "chart"])
def test_no_rows_is_no_error(parser):
    assert not pydcg.loads(COLOURS, predicates={"colour/1": []}).parse("a red", parser=parser)


def test_rows_are_copied_and_a_dict_gives_its_items():
    ages = {"kim": 3}
    grammar = pydcg.loads("s --> [].", predicates={"age/2": ages, "person/1": ages})
    ages["lee"] = 4
    assert list(grammar.query("person(P), age(P, A)")) == [{"P": "kim", "A": 3}]


def test_facts_keep_the_order_in_which_they_were_added():
    first = pydcg.loads(f"{COLOURS} colour(a).", predicates={"colour/1": ["b"]})
    last = first.extend("colour(c).", predicates={"colour/1": ["d"]}).extend(predicates={"colour/1": ["e"]})
    found = [
        [each["C"] for each in grammar.query("colour(C)")]
        for grammar in (first, last, last.extend("colour(f)."))
    ]
    assert found == [list("ab"), list("abcde"), list("abcdef")]


def test_a_later_function_replaces_an_earlier_one():
    old = pydcg.loads(COLOURS, predicates={"colour/1": str.islower})
    new = old.extend("s(none) --> [].").extend(predicates={"colour/1": str.isupper})
    assert [bool(each.parse(["a", "RED"])) for each in (old, new)] == [False, True]


@pytest.mark.parametrize(
    ("notation", "text", "more"),
    [
        ("dcg", "s --> [the], n. n --> [cat].", "n --> [wug]."),
        ("dcg", ":- op(200, xfx, of). s --> [the], n(_ of _). n(a of b) --> [cat].", "n(c of d) --> [wug]."),
        ("dcg", ":- module(m, [s//0]). s --> [the], n. n --> [cat].", "n --> [wug]."),
        ("dcg", "s --> [the], n[num=sg]. n[num=sg] --> [cat].", "n[num={sg, pl}, +new] --> [wug]."),
        ("xg", "s --> [the], n. n --> [cat].", "s --> m, n. m ... n --> [the, wug]."),
        ("cfg", "S -> 'the' N\nN -> 'cat'", "N -> 'wug'"),
        ("fcfg", "S -> 'the' N[NUM=sg]\nN[NUM=sg] -> 'cat'", "N[NUM=sg, +NEW] -> 'wug'"),
        ("pcfg", "S -> 'the' N [1.0]\nN -> 'cat' [1.0]", "N -> 'wug' [0.005]"),
        ("lexicat", "word(the, s/n). word(cat, n).", "word(wug, n)."),
    ],
)
def test_every_notation(notation, text, more):
    old = pydcg.loads(text, notation)
    new = pickle.loads(pickle.dumps(old)).extend(more)
    assert [bool(new.parse(each)) for each in ("the cat", "the wug")] == [True, True]
    assert not old.parse("the wug")


@pytest.mark.parametrize(
    ("notation", "text", "more"), [("dcg", "s --> [].", "\nn --> [a"), ("cfg", "S -> 'a'", "\nN 'b'")]
)
def test_a_fault_is_placed_in_the_new_text(notation, text, more):
    with pytest.raises(pydcg.GrammarError) as caught:
        pydcg.loads(text, notation).extend(more)
    assert (caught.value.path, caught.value.line) == ("<extension>", 2)


def test_only_new_warnings_are_issued():
    with pytest.warns(pydcg.GrammarWarning):
        old = pydcg.loads("s --> a, b.")
    with warnings.catch_warnings(record=True, action="always") as issued:
        new = old.extend("a --> zebra.")
    assert ["zebra" in str(each.message) for each in issued] == [True]
    assert len(new.warnings) == 2


def test_a_sandboxed_grammar_stays_sandboxed():
    grammar = pydcg.loads("s --> [a].", sandbox=True).extend("s --> [b], { shell(true) }.")
    with pytest.raises(pydcg.GoalError, match="sandbox"):
        grammar.parse("b")


@pytest.fixture(scope="module")
def english():
    return pydcg.load("english")


def outline(program):
    return [variant_key(*(term for term, _ in terms_of(item))) for item in program.items]


def test_words_join_english_as_a_full_reading_would_have_them(english):
    larger = english.extend(
        """:- stems(animal_noun, [wug, dog]).  :- stems((intransitive ; transitive), [gling]).
        :- irregular([past], gling-glang)."""
    )
    program = larger.program
    assert program.codec is english.program.codec
    fresh = notations.read([program.source, larger._additions[-1].source])
    assert outline(program) == outline(fresh)
    assert program.guesser.stems == fresh.guesser.stems


@pytest.mark.parametrize(
    ("text", "sentence", "quick"),
    [
        (":- stems(noun, [wug]).", "wugs", True),
        (":- stems(noun, [ox]). :- irregular(plural, ox-oxen).", "oxen", True),
        (":- irregular(plural, cat-catten).", "catten", False),
        (":- words(n[num=pl, +new], [kine]).", "kine", False),
        (":- stems(noun, [wug]). s --> [hey].", "hey", False),
    ],
)
def test_only_words_of_existing_classes_spare_a_full_reading(text, sentence, quick):
    old = pydcg.loads(
        """s --> n[num=pl].
        :- template(noun, n[]).  :- template(plural, n[num=pl]).  :- affix(s, plural).
        :- stems(noun, [cat])."""
    )
    new = old.extend(text)
    assert new.parse(sentence).count() == 1
    assert (new.program.codec is old.program.codec) == quick


def test_new_words_inflect(english):
    larger = english.extend(":- stems(animal_noun, [wug]).").extend(":- stems(transitive, [gling]).")
    sentence = "Which wugs has Kim glinged?"
    assert larger.parse(sentence, guess=False)
    assert not english.parse(sentence, guess=False)


@pytest.mark.parametrize("header", ["", ":- module(m, []).", ":- dynamic colour/1.", ":- table colour/1."])
def test_a_directive_sees_the_rows(header):
    text = f"{header} :- dynamic seen/1. :- forall(colour(C), assertz(seen(C))). s --> []."
    assert list(pydcg.loads(text, predicates={"colour/1": ["red"]}).query("seen(C)")) == [{"C": "red"}]


def test_rows_of_a_dynamic_predicate_can_be_changed():
    grammar = pydcg.loads(":- dynamic colour/1. s --> [].", predicates={"colour/1": ["red", "teal"]})
    assert list(grammar.query("retract(colour(red)), colour(C)")) == [{"C": "teal"}]


@pytest.mark.parametrize("name", ["questions_atn", "marcus"])
def test_a_network_or_packet_grammar_takes_more_words(name):
    old = pydcg.load(name)
    assert "wug" in set(old.extend("word(wug, noun).").program.formalism.words) - set(
        old.program.formalism.words
    )
