"""The accounts of movement, side by side."""

import pickle
import random

import pytest

from pydcg.tools.suite import read_suite
from tests.support.formalisms import bundled, events

FRAGMENT = ["questions_gap", "questions_xg", "questions_atn"]


def parse(name, sentence):
    return bundled(name).parse(sentence, parser=None if bundled(name).program.formalism else "chart")


def perturbed(words, donor, vocabulary, rng):
    """The words with a few deleted, or replaced by any word or by a stretch of another sentence."""
    at, source = rng.randrange(len(words) + 1), rng.randrange(len(donor))
    new = rng.choice([[], [rng.choice(vocabulary)], donor[source : source + rng.randint(1, 5)]])
    return [*words[:at], *new, *words[at + rng.randint(0, 2) :]]


@pytest.mark.parametrize("name", FRAGMENT)
def test_each_grammar_covers_the_common_fragment(name):
    cases = read_suite("questions").cases
    assert [case.sentence for case in cases if not case.passes(parse(name, case.sentence))] == []


def test_the_grammars_have_one_vocabulary():
    words = list(bundled("questions_atn").program.formalism.words)
    assert [parse(name, words).unknown_words for name in FRAGMENT] == [{}, {}, {}]


def test_the_grammars_give_new_sentences_the_same_number_of_parses():
    rng = random.Random(6)
    vocabulary = sorted(bundled("questions_atn").program.formalism.words)
    pool = [list(parse("questions_atn", case.sentence).tokens) for case in read_suite("questions").cases]
    known = set(map(tuple, pool))
    for _ in range(1000):
        words = perturbed(rng.choice(pool), rng.choice(pool), vocabulary, rng)
        counts = {name: parse(name, words).count() for name in FRAGMENT}
        assert len(set(counts.values())) == 1, (words, counts)
        if counts["questions_atn"]:
            pool.append(words)
    assert len(set(map(tuple, pool)) - known) > 20


@pytest.mark.parametrize("name", ["questions_atn", "questions_atn_plain", "marcus", "lexicat"])
def test_trees_cover_their_words_in_order_and_survive_pickling(name):
    grammar = pickle.loads(pickle.dumps(bundled(name)))
    for case in read_suite(name).cases:
        result = grammar.parse(case.sentence)
        assert bool(result) == case.good
        for node in (node for each in result for node in each.tree.subtrees()):
            assert node.leaves() == list(result.tokens[slice(*node.span)])


@pytest.mark.parametrize(
    ("ending", "lr", "marcus", "lexicat"),
    [
        ("to succeed", 6, (4, "infinitive"), 4),
        ("Bill to succeed", None, (4, "object"), 4),
        ("to succeed Bill", None, (4, "gap_before_transitive"), 4),
    ],
)
def test_where_each_deterministic_parser_first_faces_a_choice(ending, lr, marcus, lexicat):
    sentence = f"Who do you want {ending}?"
    conflicts = [
        e.position for e in events(bundled("want"), sentence, parser="lr") if e.fields.get("conflict")
    ]
    assert next(iter(conflicts), None) == lr
    rules = [e for e in events(bundled("marcus"), sentence) if e.action == "rule"]
    choice = next(event for event in rules if "complements" in event.fields["packets"])
    assert (choice.position, choice.fields["rule"]) == marcus
    assert next(e.position for e in events(bundled("lexicat"), sentence) if e.action == "conflict") == lexicat
