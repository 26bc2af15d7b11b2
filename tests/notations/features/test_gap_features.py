import pytest

import pydcg
from pydcg import FeatureStructure

pytestmark = pytest.mark.parametrize("parser", ["prolog", "chart"])

GRAMMAR = """
:- gap_features.
top --> s.
top --> [who], s[gap=np].
top --> pp[+wh], s[gap=pp].
s --> np, head(vp).
vp --> head(v), np, pp.
vp --> [sleeps].
vp[gap=G] --> head(vp[gap=G]), [and], vp[gap=G].
pp[-wh] --> head(p), np.
pp[+wh] --> [where].
np --> [kim].
v --> [puts].
p --> [in].
"""


@pytest.fixture(scope="module")
def grammar():
    return pydcg.loads(GRAMMAR)


@pytest.fixture(scope="module")
def questions():
    return pydcg.load("questions_gap")


def links(parse):
    """The words of each filler, with the position of its gap."""
    fillers = {node.filler: " ".join(node.leaves()) for node in parse.tree.subtrees()}
    return [(fillers[node.gap], node.span[0]) for node in parse.tree.subtrees() if node.gap]


@pytest.mark.parametrize(
    ("sentence", "count"),
    [
        ("kim puts kim in kim", 1),  # not one for each daughter that could have held a gap
        ("who kim puts in kim", 1),
        ("who kim puts kim in", 1),
        ("where kim puts kim", 1),
        ("who kim puts in", 0),  # a gap goes to one daughter only
        ("who puts kim in kim", 0),  # and only to the head, if that is a phrase
        ("who kim sleeps", 0),
        ("kim puts in kim", 0),
        ("where kim puts in kim", 0),
        ("who kim puts in kim and puts kim in", 1),  # a rule that sets gap is left alone
        ("who kim puts in kim and sleeps", 0),
    ],
)
def test_where_gaps_go(grammar, parser, sentence, count):
    assert grammar.parse(sentence, parser=parser).count() == count


def test_a_start_has_no_gap_unless_it_says_so(grammar, parser):
    assert not grammar.parse("puts in kim", "vp", parser)
    assert grammar.parse("puts in kim", "vp[gap=G]", parser)[0].bindings == {"G": "np"}


def test_the_chart_for_which_dogs_did_he_see(questions, parser):
    (parse,) = questions.parse("Which dogs did he see?", parser=parser)
    chart = [
        ((0, 5), "s[vform=past]"),
        ((0, 2), "np[wh=q, agr=3p]"),
        ((0, 1), "det[wh=q, agr=3p]"),
        ((0, 1), "qdet[wh=q, agr=3p]"),
        ((1, 2), "cnp[agr=3p]"),
        ((1, 2), "n[agr=3p]"),
        ((2, 5), "s[+inv, vform=past, gap=np[agr=3p]]"),
        ((2, 3), "aux[agr=3s, vform=past, compform=base]"),
        ((3, 4), "np[agr=3s]"),
        ((3, 4), "pro[agr=3s]"),
        ((4, 5), "vp[vform=base, gap=np[agr=3p]]"),
        ((4, 5), "v[subcat=np]"),
        ((5, 5), "np[agr=3p, gap=np[agr=3p]]"),
    ]
    for node, (span, features) in zip(parse.tree.subtrees(), chart, strict=True):
        assert node.span == span and FeatureStructure(features).subsumes(node.features)
    assert links(parse) == [("which dogs", 5)]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Who did the man whose dog we saw hit?", [("whose dog", 8), ("who", 9)]),
        ("Who did the man we saw hit?", [("we saw", 6), ("who", 7)]),
        ("In what store did you buy the picture?", [("in what store", 8)]),
        ("Who do you think saw the boy?", [("who", 4)]),
    ],
)
def test_gaps_are_linked_to_their_fillers(questions, parser, sentence, expected):
    (parse,) = questions.parse(sentence, parser=parser)
    assert links(parse) == expected
