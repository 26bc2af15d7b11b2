"""NLTK's grammar files must give NLTK's answers."""

import random
from itertools import product

import nltk
import pytest

import pydcg

PARSERS = ["prolog", "chart"]
pytestmark = pytest.mark.filterwarnings("ignore:.*has no rules:pydcg.GrammarWarning")


def outline(tree):
    """An NLTK tree in Penn brackets, without features."""
    if isinstance(tree, str):
        return tree
    label = tree.label() if isinstance(tree.label(), str) else tree.label()[nltk.featstruct.TYPE]
    return f"({' '.join([label, *map(outline, tree)])})"


def assert_as_in_nltk(text, notation, sentences, parser="chart"):
    """Returns the number of parses, so that a test can tell that it found some."""
    ours = pydcg.loads(text, notation)
    if notation == "cfg":
        theirs = nltk.ChartParser(nltk.CFG.fromstring(text))
    else:
        theirs = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
    total = 0
    for words in sentences:
        trees = sorted(str(parse.tree) for parse in ours.parse(list(words), parser=parser))
        assert trees == sorted(map(outline, theirs.parse(words))), (text, words)
        total += len(trees)
    return total


def strings(words, longest):
    return [each for length in range(1, longest + 1) for each in product(words, repeat=length)]


@pytest.mark.parametrize("parser", PARSERS)
def test_context_free_notation(parser):
    text = """
        # a comment that ends in a backslash \\
        A/B -> 'a' | "b" 'a' |
        % start S
        S -> A/B only \\
             A/B | 'a' "'" | S^<x>-1
        S -> A/B only A/B
        only -> '1'
        S^<x>-1 -> 'a''b'
    """
    assert assert_as_in_nltk(text, "cfg", strings(["a", "b", "1", "'"], 3), parser) == 8


FEATURE_GRAMMARS = {
    "no slash means none": "S -> A B/A\nA -> 'a'\nB/?x -> 'b' A/?x\nB -> 'c'\nA/A -> \nS -> B A",
    "a slash variable is only a name": (
        "S -> A[F=?f] B/A[F=?f]\nB/?x -> 'c' A[F=1]/?x\nA[F=?f]/A[F=?f] ->\nA[F=1] -> 'a'\nA[F=2] -> 'b'"
    ),
    "a slash name is a value": "S -> A[F=?x] B/?x\nA[F=C] -> 'a'\nA[F=D] -> 'b'\nB/C -> 'c'",
    "integers and strings": "S -> A[F=?x] A[F=?x]\nA[F=3] -> 'a'\nA[F='3'] -> 'b'\nA[F=-3] -> 'c'",
    "quoted values": "S -> A[F=?x] A[F=?x]\nA[F=sg] -> 'a'\nA[F='sg'] -> 'b'\nA[F=\"s, g]\"] -> 'c'",
    "booleans": "S -> A[F=?x] A[F=?x]\nA[+F] -> 'a'\nA[F=True] -> 'b'\nA[F='+'] -> 'c'",
    "booleans are numbers": "S -> A[F=?x] A[F=?x]\nA[+F] -> 'a'\nA[F=1] -> 'b'\nA[F=0] -> 'c'",
    "None": "S -> A[F=?x] A[F=?x]\nA[F=None] -> 'a'\nA[F='None'] -> 'b'\nA -> 'c'",
    "reentrance": (
        "S -> A[F=[X=?x], G=[X=?y]] B[X=?x] B[X=?y]\nA[F=(1)[], G->(1)] -> 'a'\nB[X=p] -> 'b'\nB[X=q] -> 'c'"
    ),
    "named and anonymous values": (
        "S -> A[F=?x] A[F=?x]\nA[F=N[G=p]] -> 'a'\nA[F=[H=q]] -> 'b'\nA[F=M[G=p]] -> 'c'"
    ),
    "an atom is not a structure": "S -> A[F=?x] A[F=?x]\nA[F=N] -> 'a'\nA[F=N[G=p]] -> 'b'\nA[F=[]] -> 'c'",
    "lists": "S -> A[F=[?x, q]] A[F=[?x, ?y]]\nA[F=[p, q]] -> 'a'\nA[F=[r, q]] -> 'b'\nA[F=[p]] -> 'c'",
    "sets match only if equal": (
        "S -> A[F=?x] A[F=?x]\nA[F={p, q}] -> 'a'\nA[F={q, p}] -> 'b'\nA[F={p}] -> 'c'"
    ),
    "tuples": "S -> A[F=?x] A[F=?x]\nA[F=(p, q)] -> 'a'\nA[F=(q, p)] -> 'b'\nA[F=()] -> 'c'",
    "duplicates": "S -> A A\nA[F=p, G=q] -> 'a' | 'b' | 'a'\nA[G=q, F=p] -> 'a' | 'c'\nA -> 'a'",
    "instances": "S -> B\nB[F=?x] -> A[F=?x]\nB[F=p] -> A[F=p]\nA[F=p] -> 'a'\nA[F=q] -> 'b' | 'c'",
    "a feature called slash": "S -> A[slash=p] A/A\nA[slash=p] -> 'a'\nA[slash=q] -> 'b'\nA/A -> 'c'",
    "the start has features": "%start S[+F]\nS[F=?f] -> A[F=?f]\nA[+F, ] -> 'a'\nA[-F] -> 'b'\nA -> 'c'",
    "so has the first rule": "S[+F] -> 'a'\nS[-F] -> 'b'\nS/S -> 'c'",
}


@pytest.mark.parametrize("name", FEATURE_GRAMMARS)
def test_feature_semantics(name):
    assert assert_as_in_nltk(FEATURE_GRAMMARS[name], "fcfg", strings("abc", 3))


def random_category(rng, name, values):
    features = [f"{feature}={rng.choice(values)}" for feature in rng.sample("FG", rng.randrange(3))]
    return f"{name}[{', '.join(features)}]" + rng.choice(["", "", "", "/A", "/?s"])


@pytest.mark.parametrize("parser", PARSERS)
def test_random_feature_grammars(parser):
    rng, total = random.Random(5), 0
    for _ in range(12):
        values = ["?x", "?x", "?y", "p", "[H=?z]", "[H=p]"]
        shapes = ["SAB", "SBA", "SSA", "AAB", "BAA"]
        rules = [
            "{} -> {} {}".format(*(random_category(rng, name, values) for name in shape)) for shape in shapes
        ]
        rules += [f"{random_category(rng, name, values[3:])} -> '{word}'" for name in "AB" for word in "ab"]
        total += assert_as_in_nltk("\n".join(["%start S", *rules]), "fcfg", strings("ab", 3), parser)
    assert total > 10


BOOK = {
    "feat0": ["Kim likes children", "these dogs disappeared", "this dogs walk", "children saw the girls"],
    "feat1": [
        "who do you claim that you like",
        "rarely do you sing",
        "you like",
        "cats you say that you see",
    ],
    "german": ["ich folge den Katzen", "ich folge die Katze", "sie sieht mich", "der Hund kommt"],
}


@pytest.mark.parametrize("parser", PARSERS)
@pytest.mark.parametrize("name", BOOK)
def test_the_grammars_of_the_nltk_book(data, name, parser):
    text = (data / "grammars" / f"{name}.fcfg").read_text()
    assert assert_as_in_nltk(text, "fcfg", map(str.split, BOOK[name]), parser) >= 3


@pytest.fixture(scope="module", params=[("atis.cfg", 98), ("alvey.fcfg", 129)], ids=["atis", "short alvey"])
def large(data, request):
    name, number = request.param
    path = data / "grammars" / name
    lines = path.with_name(f"{path.stem}_sentences.txt").read_text("latin-1").splitlines()
    cases = [line.split(":", 1) for line in lines if line[:1].isdigit()][:number]
    assert len(cases) == number
    return pydcg.load(path), [(sentence.split(), int(count)) for count, sentence in cases]


@pytest.mark.parametrize("parser", PARSERS)
def test_large_grammars(large, parser):
    grammar, cases = large
    assert [(words, grammar.parse(words, parser=parser).count()) for words, _ in cases] == cases


QUESTIONS = """
S -> NP[+WH] Q/NP
Q/?x -> 'do' NP[-WH] VP/?x
VP/?x -> 'like' NP/?x
NP/NP ->
NP[+WH, AGR=[NUM=sg]] -> 'who'
NP[-WH] -> 'you'
"""


@pytest.mark.parametrize("parser", PARSERS)
def test_trees_name_features_and_link_gaps(parser):
    (parse,) = pydcg.loads(QUESTIONS, "fcfg").parse("who do you like", parser=parser)
    who, question = parse.tree.children
    assert dict(who.features) == {"WH": True, "AGR": pydcg.FeatureStructure({"NUM": "sg"})}
    assert question.features["slash"] == "NP"
    assert [(node.span, node.gap) for node in parse.tree.subtrees() if node.gap] == [((4, 4), who.filler)]


def test_a_start_in_nltk_notation():
    grammar = pydcg.loads(QUESTIONS, "fcfg")
    assert grammar.parse("who", "NP[AGR=[NUM=?n]]", "chart")[0].bindings == {"n": "sg"}
    starts = ["VP/NP", "VP", "VP/?x", "'VP'"]
    assert [bool(grammar.parse("like", start, "chart")) for start in starts] == [True, False, True, False]
    assert pydcg.loads("S -> A B\nA -> 'a'\nB -> 'b'", "cfg").parse("b a", "B A", "chart")
    with pytest.raises(pydcg.Error, match="NP has no feature NUM; it has"):
        grammar.parse("who", "NP[NUM=sg]", "chart")
    with pytest.raises(pydcg.Error, match="did you mean NP"):
        grammar.parse("who", "NPP", "chart")


@pytest.mark.parametrize("parser", PARSERS)
def test_probabilities(parser):
    text = """
        S -> NP VP [1.0]
        VP -> 'saw' NP [0.3] | VP PP [0.7]
        NP -> NP PP [0.25] | 'I' [0.35] | 'stars' [0.4]
        PP -> 'with' NP [1.0]
    """
    sentence = "I saw stars with stars with stars"
    expected = [
        tree.prob() for tree in nltk.InsideChartParser(nltk.PCFG.fromstring(text)).parse(sentence.split())
    ]
    found = [parse.probability for parse in pydcg.loads(text, "pcfg").parse(sentence, parser=parser)]
    assert found == pytest.approx(sorted(expected, reverse=True)) and len(found) == 5


@pytest.mark.parametrize(
    ("notation", "text", "place", "message"),
    [
        ("fcfg", "S -> A\nA[SEM=<\\x.bark(x>] -> 'a'", (2, 7), "logic expression cannot be read"),
        ("fcfg", "S[SEM=<a -> b] -> 'a'", (1, 7), "no closing >"),
        ("fcfg", "S -> ?x 'and' ?x", (1, 6), "variable .* not supported"),
        ("fcfg", "S[F=(1)[G->(1)]] -> 'a'", (1, 10), "contain itself"),
        ("fcfg", "S[F->(2)] -> 'a'", (1, 4), "not defined"),
        ("fcfg", "S[F=a, F=b] -> 'a'", (1, 8), "given twice"),
        ("fcfg", "S[F=a -> 'a'", (1, 7), "expected a comma or ]"),
        ("fcfg", "S[AGR=3sg] -> 'a'", (1, 8), "needs quotes"),
        ("fcfg", "S -> NP [NUM=sg]", (1, 9), "no space before"),
        ("cfg", "S -> A \\\n  'a", (2, 3), "never closed"),
        ("cfg", "S --> A", (1, 3), "expected ->"),
        ("cfg", "% a comment\nS -> 'a'", (1, 1), "%start"),
        ("cfg", "# nothing", (1, 1), "no rules"),
        ("pcfg", "S -> 'a' [0.5] | 'b' [0.4]", (1, 1), "add up to 0.9"),
        ("pcfg", "S -> 'a' [1.5]", (1, 10), "not a probability"),
    ],
)
def test_faults_are_located(notation, text, place, message):
    with pytest.raises(pydcg.GrammarError, match=message) as raised:
        pydcg.loads(text, notation)
    assert (raised.value.line, raised.value.column) == place


def test_damaged_files_raise_only_our_errors():
    rng, refused = random.Random(1), 0
    for _ in range(400):
        text = list(rng.choice(list(FEATURE_GRAMMARS.values())))
        for _ in range(2):
            text[rng.randrange(len(text))] = rng.choice(["", *"[](){}'\"/?=+-,\\<1.% \n", "->", "(1)"])
        try:
            pydcg.notations.loads("".join(text), rng.choice(["fcfg", "fcfg", "cfg", "pcfg"]))
        except pydcg.GrammarError:
            refused += 1
    assert 200 < refused < 400


@pytest.mark.parametrize(
    ("text", "message", "hint"),
    [
        ("S -> N\nN -> dog | cat", "dog has no rules (the same goes for cat)", "in quotes: 'dog'"),
        ("S -> 'a'\nS -> Np[NUM=sg]\nNP[NUM=sg] -> 'it'", "Np has no rules", "Did you mean NP?"),
        ("S -> 'a' [1.0]\n% start TOP", "TOP has no rules", ""),
    ],
)
def test_categories_without_rules_get_one_warning(text, message, hint):
    (warning,) = pydcg.loads(text, "cfg").warnings
    assert (warning.message, warning.position.line) == (message, 2)
    assert hint in warning.hint
