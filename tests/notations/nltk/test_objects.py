"""Grammars induced from a treebank, as objects and as the text that NLTK prints for them."""

import nltk
import pytest

import pydcg

TREES = [
    "(S (NP=2 (PRP$ my) (NN dog)) (, ,) (VP (VBZ is) (ADVP|PRT off) (NP (-NONE- *))) (. .))",
    "(S (`` ``) (NP ($ $) (# #) (-LRB- -LRB-) (NN dog)) (: ;) ('' '') (VP (VBZ 's)))",
]


def induced():
    trees = [nltk.Tree.fromstring(text) for text in TREES]
    trees[1].chomsky_normal_form()
    rules = [rule for tree in trees for rule in tree.productions()]
    return nltk.induce_pcfg(nltk.Nonterminal("S"), rules), trees


@pytest.mark.parametrize("options", [{"parser": "chart"}, {"parser": "prolog"}, {"search": "depth-first"}])
@pytest.mark.parametrize("load", [pydcg.from_nltk, lambda grammar: pydcg.loads(str(grammar), "cfg")])
def test_an_induced_grammar_gives_viterbi_s_tree(load, options):
    grammar, trees = induced()
    for tree in trees:
        best = next(nltk.ViterbiParser(grammar).parse(tree.leaves()))
        parse = load(grammar).parse(tree.leaves(), **options)[0]
        assert parse.tree.to_nltk() == tree
        assert parse.probability == pytest.approx(best.prob())


def test_an_object_may_hold_what_no_file_can_and_can_be_extended():
    s, odd = nltk.Nonterminal("S"), nltk.Nonterminal("a [b] -> 'c'")
    rules = [nltk.Production(s, [odd, 7]), nltk.Production(odd, ['"it\'s"\n'])]
    grammar = pydcg.from_nltk(nltk.CFG(s, rules)).extend("S -> 'more'")
    assert grammar.parse(['"it\'s"\n', 7])[0].tree[0].label == "a [b] -> 'c'"
    assert [result.count() for result in grammar.parse_many(["more", "less"], jobs=2)] == [1, 0]


def test_a_feature_grammar_object_keeps_slashes_and_booleans():
    text = "S -> NP[+WH] Q/NP\nQ/?x -> 'see' NP/?x\nNP/NP ->\nNP[+WH, AGR=[N=1]] -> 'who'\nNP[-WH] -> 'kim'"
    theirs = nltk.grammar.FeatureGrammar.fromstring(text)
    grammar = pydcg.from_nltk(theirs)
    assert [bool(grammar.parse(each)) for each in ("who see", "kim see", "who see kim")] == [
        True,
        False,
        False,
    ]
    expected = next(nltk.FeatureChartParser(theirs).parse(["who", "see"]))
    assert grammar.parse("who see")[0].tree.to_nltk(features=True) == expected


def test_small_probabilities_load_and_a_stray_comma_is_still_an_error():
    grammar = pydcg.loads("S -> 'a' [1e-05] | 'b' [9.9999E-1]", "cfg")
    assert grammar.parse("a")[0].probability == pytest.approx(1e-5)
    with pytest.raises(pydcg.GrammarError, match="1:7"):
        pydcg.loads("S -> A, B\n# -> is the arrow\nA -> 'a'\nB -> 'b'", "cfg")


def test_anything_else_is_refused():
    with pytest.raises(pydcg.UsageError, match="not str"):
        pydcg.from_nltk("S -> 'a'")
