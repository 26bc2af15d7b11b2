import pickle

import pytest

import pydcg

GRAMMAR = pydcg.loads(
    ":- op(200, xfy, &). s(a & b) --> np, [sleeps], nothing. np --> [the, cat]. nothing --> []."
)


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
def test_a_node_s_text_is_as_it_was_typed(parser):
    tree = GRAMMAR.parse("  The   CAT sleeps.", parser=parser)[0].tree
    for each in (tree, pickle.loads(pickle.dumps(tree))):
        assert [node.text for node in each.subtrees()] == ["The   CAT sleeps", "The   CAT", ""]


def test_a_list_of_tokens_gives_its_words_as_text():
    assert GRAMMAR.parse(["the", "cat", "sleeps"])[0].tree[0].text == "the cat"


def test_a_tree_is_indexed_as_nltk_s_is_and_is_always_true():
    tree = GRAMMAR.parse("the cat sleeps")[0].tree
    assert (tree[0].label, tree[0, 1], tree[1:2], len(tree)) == ("np", "cat", ("sleeps",), 3)
    assert list(tree) == list(tree.children)
    assert len(tree[-1]) == 0
    assert tree[-1]
    for path in (3, (0, 1, 0)):
        with pytest.raises(IndexError):
            tree[path]


def test_a_tree_draws_itself_with_its_grammar_s_operators():
    tree = GRAMMAR.parse("the cat sleeps")[0].tree
    assert "s(a&b)" in tree.pretty()
    assert "s(a&b)" not in tree.pretty(args=False)
    assert max(map(len, tree.pretty(width=12).splitlines())) <= 12
    assert "s(a&amp;b)" in tree.to_svg()
    assert tree.to_latex().startswith("\\begin{forest}\n[{s(a\\&b)}")


def test_a_tree_too_large_for_a_picture_says_so():
    tree = pydcg.loads("s --> [] ; [a], s.").parse("a " * 200)[0].tree
    with pytest.raises(pydcg.UsageError, match="too large for a picture"):
        tree.to_svg()


def test_a_deep_structure_of_characters_is_still_one_of_characters():
    assert pydcg.loads('s --> "ab", t. t --> "c".').parse("abc")[0].deep_structure().text == "abc"
