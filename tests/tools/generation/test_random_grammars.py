"""Generation and completion against `phrase/2`, on random grammars with goals, cuts and pushback."""

import itertools
import random

import pytest

import pydcg
from pydcg.tools.generation import generate

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

NAMES = "pqrs"
LONGEST = 4
GOALS = [
    *("X = {w}", "X == Y", "X \\== {w}", "X \\= Y", "dif(X, Y)", "var(Y)", "nonvar(X)", "\\+ pick(X)"),
    *("pick(Y)", "first(Y)", "memberchk(X, [{w}, {w}])", "( X == {w} -> Y = X ; true )", "integer(X)"),
    *("( integer(X) -> Y is X + 1 ; true )", "findall(Z, pick(Z), [Y|_])"),
]


def random_grammar(seed):
    """Its language is finite, since a rule calls only later nonterminals. Every third reads characters."""
    rng = random.Random(seed)
    tokens = [97, 98] if seed % 3 == 0 else ["a", "b", 1]

    def part(later, depth=0):
        word, call = rng.choice(tokens), f"{rng.choice(later or ['any'])}({rng.choice('XY_')})"
        literal = f'"{chr(word)}"' if 97 in tokens else f"[{word}]"
        simple = [literal, literal, call, call, f"any({rng.choice('XY')})"]
        if depth:
            return rng.choice(simple)
        a, b, c = (part(later, 1) for _ in range(3))
        goal = "{ " + rng.choice(GOALS).format(w=word) + " }"
        control = ["!", f"\\+ {a}", f"({a} ; {b})", f"({a} -> {b} ; {c})", f"run({a})", "peek(Y)"]
        return rng.choice([*simple, goal, goal, rng.choice(control), rng.choice(control)])

    rules = [
        f"{name}({rng.choice(['X', 'X', 'Y', tokens[0]])}) --> "
        + ", ".join(part(list(NAMES[place + 1 :])) for _ in range(rng.randint(1, 3)))
        + "."
        for place, name in enumerate(NAMES)
        for _ in range(rng.randint(1, 3))
    ]
    helpers = f"""
        any(X) --> [X], {{ memberchk(X, {str(tokens).replace("'", "")}) }}.
        peek(X), [X] --> any(X).
        run(Body) --> Body.
        pick({tokens[0]}). pick({tokens[1]}).
        first(X) :- pick(X), !.
    """
    start = 'top --> p(_) ; "b".' if 97 in tokens else "top --> p(_)."
    return "\n".join([start, *rules, helpers]), tokens


def any_list(name, tokens, longest):
    return f"between(0, {longest}, _N), length({name}, _N), maplist([T]>>member(T, {tokens}), {name})"


def language(grammar, tokens):
    """Every sentence of up to `LONGEST` tokens, by Prolog's own search."""
    goal = f"{any_list('S', tokens, LONGEST)}, once(phrase(top, S))"
    return [tuple(answer["S"]) for answer in grammar.query(goal)]


def text(words):
    return "".join(map(chr, words)) if {97, 98} & set(words) else " ".join(map(str, words))


def check_generation(seed):
    source, tokens = random_grammar(seed)
    grammar = pydcg.loads(source)
    expected = {text(words): len(words) for words in language(grammar, tokens)}
    found = list(grammar.generate(max_length=LONGEST))
    assert sorted(found) == sorted(expected), source
    assert found == sorted(found, key=expected.get), source
    assert all(map(grammar.parse, found)), source
    assert sorted(grammar.generate(max_length=LONGEST, seed=seed)) == sorted(expected), source


def check_completion(seed):
    source, tokens = random_grammar(seed)
    grammar = pydcg.loads(source)
    sentences = language(grammar, tokens)
    for prefix in (each for length in range(2) for each in itertools.product(tokens, repeat=length)):
        place = len(prefix)
        words = grammar.complete(text(prefix))
        following = {
            text(each[place : place + 1]) for each in sentences if each[place:] and each[:place] == prefix
        }
        assert following <= set(words), (source, prefix)
        for word in set(words) - following if words.exact else ():
            begun = [*prefix, next(each for each in tokens if text([each]) == word)]
            rest = any_list("R", tokens, 8)
            assert next(grammar.query(f"{rest}, append({begun}, R, S), phrase(top, S)"), None), (
                source,
                begun,
            )


@pytest.mark.parametrize("seed", range(24))
def test_it_prints_just_the_sentences_that_parse_shortest_first(seed):
    check_generation(seed)


@pytest.mark.parametrize("seed", range(24, 32))
def test_and_so_it_does_without_the_computed_values(monkeypatch, seed):
    monkeypatch.setattr(generate, "GOAL_EFFORT", 1)
    check_generation(seed)


@pytest.mark.parametrize("seed", range(18))
def test_completion_misses_no_word_and_an_exact_list_has_no_dead_end(seed):
    check_completion(seed)
