"""A grammar reaches the chart piecemeal, and no answer depends on what earlier sentences have brought."""

import gc
import random
from collections import Counter
from functools import cache

import pytest

import pydcg
from pydcg.grammar.tables import lookahead
from pydcg.parsers.prolog import chart_facts, switches
from pydcg.parsers.prolog.chart_facts import ChartFacts
from pydcg.swipl.process import SHARED
from tests.support.random_grammars import brute_force, random_grammar, sentences

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

MOST_BYTES = "pydcg_automaton:most_bytes"
ATTACHMENT = "s --> np, vp. vp --> [saw], np ; vp, pp. np --> [i] ; np, pp. pp --> [with], np."


@pytest.fixture
def questions(monkeypatch):
    """How often the chart has asked for each kind of fact."""
    asked, answer = Counter(), ChartFacts.answer

    def counting(facts, table, number):
        asked[table] += 1
        answer(facts, table, number)

    monkeypatch.setattr(ChartFacts, "answer", counting)
    return asked


@pytest.fixture
def modules(monkeypatch):
    """The name of each module that has been made for a chart."""
    names, create = [], ChartFacts.__init__

    def noting(facts, *args):
        create(facts, *args)
        names.append(facts.module.name)

    monkeypatch.setattr(ChartFacts, "__init__", noting)
    return names


def send_nothing_ahead(patch):
    install = ChartFacts._install

    def only_what_was_asked_for(facts):
        facts._due.clear()
        facts._likely.clear()
        install(facts)

    patch.setattr(ChartFacts, "_install", only_what_was_asked_for)


def interrupt(*_):
    raise KeyboardInterrupt


class WideGrammar:
    """Context-free, with masks of several words. A rule without a word calls only later nonterminals."""

    def __init__(self, seed, size=70):
        self._rng, self._size = random.Random(seed), size
        self.rules = [
            [self._body(head, alternative) for alternative in range(self._rng.randint(2, 4))]
            for head in range(size)
        ]
        self.text = "\n".join(
            f"n{head} --> {', '.join(f'n{s}' if type(s) is int else f'[{s}]' for s in body) or '[]'}."
            for head, bodies in enumerate(self.rules)
            for body in bodies
        )

    def _body(self, head, alternative):
        """The first alternative is never recursive."""
        rng, later = self._rng, range(head + 1, self._size)
        body = rng.sample(later, min(len(later), rng.choice([0, 0, 1, 1, 2])))
        if rng.random() < 0.6:
            body.append(f"w{rng.randrange(12)}")
            body += [rng.choice([head, rng.randrange(self._size)])] * rng.randint(0, bool(alternative))
        return rng.sample(body, len(body))

    def words(self, symbol=0, depth=0):
        if type(symbol) is str:
            return [symbol]
        body = self._rng.choice(self.rules[symbol][: 1 if depth > 5 else None])
        return [word for each in body for word in self.words(each, depth + 1)]

    def sentences(self, number):
        """Some of the grammar's own, each followed by one with a word changed."""
        for words in filter(lambda words: 0 < len(words) <= 10, (self.words() for _ in range(number))):
            yield words
            place = self._rng.randrange(len(words))
            yield [*words[:place], f"w{self._rng.randrange(13)}", *words[place + 1 :]]

    def count(self, words):
        @cache
        def ways(body, start, end):
            if not body:
                return int(start == end)
            first, rest = body[0], body[1:]
            if type(first) is str:
                return ways(rest, start + 1, end) if start < end and words[start] == first else 0
            last = end - sum(type(symbol) is str for symbol in rest)
            found = ((middle, spans(first, start, middle)) for middle in range(start, last + 1))
            return sum(each * ways(rest, middle, end) for middle, each in found if each)

        @cache
        def spans(head, start, end):
            return sum(ways(tuple(body), start, end) for body in self.rules[head])

        return spans(0, 0, len(words))


def compare_wide(seeds):
    """The number of sentences that had a parse."""
    accepted = 0
    for sample in map(WideGrammar, seeds):
        grammar = pydcg.loads(sample.text)
        for words in sample.sentences(8):
            result = grammar.parse(words, "n0")
            assert result.count() == sample.count(words), (sample.text, words)
            assert result[:3] == grammar.parse(words, "n0", "chart")[:3], (sample.text, words)
            accepted += bool(result)
    return accepted


def compare_with_arguments(seeds):
    accepted = 0
    for seed in seeds:
        sample = random_grammar(seed, extraposition=seed % 2)
        grammar = pydcg.loads(sample.text)
        for words in random.Random(seed).sample(sentences(3), 8):
            expected = brute_force(sample, words)
            if expected.complete:
                count = grammar.parse(words, sample.start).count()
                assert count == len(expected.answers), (sample.text, words)
                accepted += bool(count)
    return accepted


def test_sentences_with_new_words_wake_new_branches():
    assert compare_wide(range(6)) > 30


def test_the_chart_can_ask_for_everything(monkeypatch, questions):
    send_nothing_ahead(monkeypatch)
    monkeypatch.setattr(switches, "LEO_FROM", 1)
    assert compare_wide(range(6, 9)) > 10
    assert compare_with_arguments(range(24)) > 15
    assert questions.keys() == {"prefix", "steps", "projection", "nonterminal"}


def test_small_caches_and_shared_bits_change_no_answer(monkeypatch):
    monkeypatch.setattr(chart_facts, "READINGS_KEPT", 0)
    monkeypatch.setattr(chart_facts, "MASKS_KEPT", 0)
    monkeypatch.setattr(lookahead, "TERMINAL_BITS", 2)
    assert compare_wide(range(9, 12)) > 10
    assert compare_with_arguments(range(24, 36)) > 5


def test_nothing_is_asked_for_twice_even_by_a_new_worker(questions):
    grammar = pydcg.loads(ATTACHMENT)
    assert grammar.parse("i saw i with i").count() == 2
    assert questions
    questions.clear()
    SHARED.stop()
    assert grammar.parse("i saw i with i with i").count() == 5
    assert not questions


def test_branches_wake_for_the_words_of_later_sentences():
    """There are enough nonterminals for a mask to take several words."""
    rules = [f"s --> [go], c{n}, [w{n}]. c{n} --> d{n}. d{n} --> [w{n}] ; [w{n}], d{n}." for n in range(70)]
    grammar = pydcg.loads("\n".join(rules))
    texts = ["go", "go w0 w0", "go w69 w69 w69", "go w0 w69", "go w33 w33"]
    assert [grammar.parse(text).count() for text in texts] == [0, 1, 1, 0, 1]


def test_an_extended_grammar_and_its_original_keep_apart():
    original = pydcg.loads(ATTACHMENT)
    assert original.parse("i saw i").count() == 1
    extended = original.extend("np --> [you]. vp --> [saw], np.")
    counts = [each.parse(text).count() for text in ("you saw i", "i saw i") for each in (extended, original)]
    assert counts == [2, 0, 2, 1]


def test_a_fact_that_does_not_come_is_an_error_and_not_a_rejection(monkeypatch):
    monkeypatch.setattr(ChartFacts, "answer", lambda *_: None)
    with pytest.raises(pydcg.GoalError, match="does not exist"):
        pydcg.loads(ATTACHMENT).parse("i saw i")


@pytest.mark.parametrize("writer", ["_prefix", "_nonterminal", "_reads"])
def test_an_interrupt_while_facts_are_written_loses_none(monkeypatch, writer):
    grammar = pydcg.loads(ATTACHMENT + " s --> np, [ran].")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ChartFacts, writer, interrupt)
        grammar.parse("i ran")
    assert [grammar.parse(text).count() for text in ("i ran", "i saw i with i")] == [1, 2]


def test_such_an_interrupt_spares_a_chart_that_has_paused(monkeypatch):
    def parse_another():
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(ChartFacts, "_token", interrupt)
            grammar.parse("z", search="chart")
        calls.append(1)
        return True

    text = "s --> [a], { f }, t, u ; [z]. t --> [b], v. u --> [d], v. v --> [c]."
    grammar, calls = pydcg.loads(text, predicates={"f/0": parse_another}), []
    assert grammar.parse("a b c d c", search="chart").count() == 1
    assert calls


def test_forgetting_the_remembered_transitions_changes_no_answer(set_in_prolog, modules):
    grammar = pydcg.load("agreement")
    texts = ["I saw the man with the telescope", "this men died", "the men died"]
    remembering = [list(grammar.parse(text)) for text in texts]
    assert ([len(each) for each in remembering], len(modules)) == ([2, 0, 1], 1)
    set_in_prolog(MOST_BYTES, 0)
    assert [list(grammar.parse(text)) for text in texts] == remembering
    assert len(modules) > len(texts)


def test_a_chart_that_waits_for_a_function_keeps_its_transitions(set_in_prolog):
    def parses_another(word):
        return word == "y" or bool(grammar.parse("b y b", search="chart"))

    set_in_prolog(MOST_BYTES, 0)
    text = "s --> n(X), [W], { f(W) }, n(X). n(a) --> [a]. n(b) --> [b]."
    grammar = pydcg.loads(text, predicates={"f/1": parses_another})
    assert [grammar.parse(words, search="chart").count() for words in ("a x a", "a x b")] == [1, 0]


def test_a_chart_that_waits_for_a_condition_keeps_its_transitions(set_in_prolog, modules, monkeypatch):
    set_in_prolog(MOST_BYTES, 0)
    monkeypatch.setattr(switches, "INFERENCES_PER_CONDITION", 1)
    text = "s --> n(X), c, n(X). c --> e, [x], !. c --> []. e --> [b] ; e, e. n(a) --> [a]. n(b) --> [b]."
    assert pydcg.loads(text).parse("a b b b x a", search="chart").count() == 1
    assert len(modules) > 1


@pytest.mark.parametrize("forgetting", [False, True])
def test_transitions_are_freed_with_their_module(set_in_prolog, in_worker, forgetting):
    def tries_after(grammars):
        for _ in range(grammars):
            grammar = pydcg.loads("s --> n(X), n(X). n(a) --> [a].")
            assert [grammar.parse(text).count() for text in ("a a", "a")] == [1, 0]
        del grammar
        gc.collect()
        return len(in_worker("current_trie(_), X = 1"))

    set_in_prolog(MOST_BYTES, 0 if forgetting else 10**8)
    assert tries_after(1) == tries_after(5)
