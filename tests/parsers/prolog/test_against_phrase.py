"""Random grammars give the same solutions as `phrase/2`, as often and in the same order."""

import itertools
import random
import re

import pytest

import pydcg
from pydcg.terms.writer import writeq
from tests.support.prolog import depth_first, phrase_answers
from tests.support.random_grammars import brute_force, random_grammar, sentences

NAMES = ("p", "q", "r", "s")
SENTENCES = [list(words) for length in range(4) for words in itertools.product("ab", repeat=length)]


def procedural_grammar(seed):
    """Mostly, a rule calls later nonterminals, or reads a word first; so most grammars terminate."""
    rng = random.Random(seed)

    def term():
        return rng.choice(["X", "X", "Y", "a", "b", "f(X)", "_"])

    def element(level, depth):
        later = NAMES[level + 1 :] if rng.random() < 0.85 else NAMES
        callee = rng.choice(later) if later else None
        simple = [
            "[a]",
            "[b]",
            "[X]",
            "[Y]",
            "[]",
            "!",
            f"{{X = {term()}}}",
            "{member(Y, [a, b])}",
            "{X \\== a}",
        ]
        simple += [f"[_], {rng.choice(NAMES)}({term()})"] * 2
        if callee:
            simple += [f"{callee}({term()})"] * 6 + [f"call({callee}, {term()})", f"{{B = {callee}(X)}}, B"]
        if depth > 1 or rng.random() < 0.7:
            return rng.choice(simple)
        form = rng.choice(
            ["({} ; {})", "({} | {})", "({} -> {} ; {})", "({} *-> {} ; {})", "({} -> {})", "\\+ ({})"]
        )
        return form.format(*(body(level, depth + 1) for _ in range(3)))

    def body(level, depth=0):
        return ", ".join(element(level, depth) for _ in range(rng.choice([1, 1, 2, 2, 3])))

    def rule(level):
        pushback = rng.choice([", [a]", ", [X]", ", [b, a]"]) if level and rng.random() < 0.15 else ""
        return f"{NAMES[level]}({term()}){pushback} --> {body(level)}."

    return "\n".join(rule(level) for level in range(len(NAMES)) for _ in range(rng.randint(2, 3))) + "\n"


def compare_with_phrase(folder, seeds):
    """The number of sentences compared that have a parse."""
    texts = list(map(procedural_grammar, seeds))
    accepted = 0
    for text, expected in zip(texts, phrase_answers(folder, texts, SENTENCES), strict=True):
        grammar = pydcg.loads(text)
        for tokens, answers in zip(SENTENCES, expected, strict=True):
            if answers is None:
                continue
            parses = list(depth_first(grammar, tokens, "p(A)"))
            found = [re.sub(r"_[A-Z]", "_", writeq(parse.bindings["A"])) for parse in parses]
            assert found == answers, (text, tokens)
            assert depth_first(grammar, tokens, "p(A)").count() == len(answers), (text, tokens)
            assert all(parse.tree.span == (0, len(tokens)) for parse in parses), (text, tokens)
            accepted += bool(answers)
    return accepted


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_cuts_negation_conditions_and_pushback(tmp_path):
    assert compare_with_phrase(tmp_path, range(60)) > 100


def compare_with_enumeration(seeds, extraposition):
    """Left recursion is beyond `phrase/2`, so these are checked by brute force, in any order."""
    accepted = 0
    for seed in seeds:
        sample = random_grammar(seed, extraposition=extraposition)
        grammar = pydcg.loads(sample.text)
        for tokens in sentences(3):
            expected = brute_force(sample, tokens)
            if expected.complete:
                parses = depth_first(grammar, list(tokens), sample.start, timeout=10)
                assert parses.count() == len(expected.answers), (sample.text, tokens)
                assert len(list(depth_first(grammar, list(tokens), sample.start))) == len(expected.answers)
                accepted += bool(expected.answers)
    return accepted


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
@pytest.mark.parametrize("extraposition", [False, True])
def test_left_recursion_and_extraposition(extraposition):
    assert compare_with_enumeration(range(25), extraposition) > 20
