"""The body language, extraposition, and the trees that come of them."""

import pytest

import pydcg
from pydcg.compiler import left_recursion, translate
from pydcg.compiler.listing import listing
from tests.support.examples import clauses, examples
from tests.support.prolog import depth_first, trees, values

RELATIVES = """
sentence --> noun_phrase, verb_phrase.
noun_phrase --> [the], noun, relative.
noun_phrase --> trace.
verb_phrase --> [W], { memberchk(W, [ran, slept]) }, !.
verb_phrase --> [chased], noun_phrase.
relative --> open, marker, !, sentence, close.
relative --> [].
marker ... trace --> [that].
open ... close --> [].
noun --> [cat] ; [dog].
"""


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
@pytest.mark.parametrize(("rules", "shown"), examples(translate) + examples(left_recursion))
def test_the_compilers_examples_are_what_it_prints(rules, shown):
    assert clauses(shown)
    assert set(clauses(shown)) <= set(clauses(listing(pydcg.loads(rules).program)))


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_the_compiler_opens_with_a_dcg_rule_and_an_extraposition_rule():
    (dcg, _), (xg, _) = examples(translate)[: translate.__doc__.count("⇒")]
    assert not pydcg.loads(dcg).program.extraposition
    assert pydcg.loads(xg).program.extraposition


def test_nodes_have_arguments_and_spans():
    grammar = "s(N) --> det(N), n(N), !. det(_) --> [the]. n(pl) --> [men]."
    (parse,) = depth_first(grammar, "the men", "s(Number)")
    nodes = [(node.label, node.args, node.span) for node in parse.tree.subtrees()]
    assert nodes == [("s", ("pl",), (0, 2)), ("det", ("pl",), (0, 1)), ("n", ("pl",), (1, 2))]
    assert parse.bindings == {"Number": "pl"}


def test_only_the_branch_that_was_taken_is_in_the_tree():
    grammar = r"s --> \+ b, ( b -> c ; a *-> ( b ; c ) ; [] ). a --> [a]. b --> [b]. c --> [c]."
    assert trees(grammar, "a c") == ["(s (a a) (c c))"]


def test_pushed_back_tokens_are_read_again():
    grammar = "s --> aux, neg, [go]. aux, [not] --> [dont]. neg --> [not], !."
    (parse,) = depth_first(grammar, "dont go")
    assert str(parse.tree) == "(s (aux dont) (neg not) go)"
    assert parse.tree.span == (0, 2)


def test_a_plain_clause_may_push_back_too():
    assert trees("s --> swap, [b], [c]. swap([a|T], [b|T]).", "a c") == ["(s (swap a) b c)"]


@pytest.mark.parametrize("body", ["call(word, a)", "{ B = word(a) }, B", "{ B = (word(_) ; [z]) }, B"])
def test_bodies_known_at_run_time_get_subtrees(body):
    grammar = f"s --> {body}. word(W) --> letter(W), !. letter(W) --> [W]."
    assert trees(grammar, "a") == ["(s (word (letter a)))"]


def test_phrase_as_a_nonterminal_gets_subtrees():
    assert trees("s --> phrase((x, x)). x --> y. y --> [a].", "a a") == ["(s (x (y a)) (x (y a)))"]


def test_lambdas_and_partial_lists():
    assert values("s(X) --> call([Y, [Y|T], T]>>true, X).", "a", "s(X)") == ["a"]
    grammar = "s(T) --> [a|T], [z]."
    assert values(grammar, "a b c z", "s(T)") == ["[b,c]"]
    assert trees(grammar, "a b z") == ["(s a b z)"]


def test_library_combinators_have_the_subtrees_of_what_they_run():
    grammar = ":- use_module(library(dcg/high_order)). s --> sequence(x, [_, _]), [end]. x(X) --> [X]."
    assert trees(grammar, "a b end") == ["(s (sequence (x a) (x b)) end)"]


def test_rules_and_clauses_for_one_nonterminal_keep_their_order_and_cuts():
    grammar = "s(X) --> x(X). x(1) --> y. x(2, [a|T], T) :- !. x(3) --> y. y --> [a]."
    assert values(grammar, "a", "s(X)") == ["1", "2"]
    assert trees(grammar, "a") == ["(s (x (y a)))", "(s (x a))"]


def test_nonterminals_named_like_built_ins():
    grammar = pydcg.loads(
        """
        :- discontiguous length//0.
        s(N) --> length, call(close), { length([x], N), phrase(length, [two]) }.
        length --> [two].
        close --> is.
        is --> [is].
        """
    )
    assert values(grammar, "two is", "s(N)") == ["1"]
    assert trees(grammar, "two is") == ["(s (length two) (close (is is)))"]
    assert list(grammar.query("phrase(close, L)")) == [{"L": ["is"]}]


def test_compiled_names_never_collide():
    grammar = "s --> s__tree(x, y), x. s__tree(_, _) --> [a]. x --> s__tree(_, _), !."
    assert trees(grammar, "a a") == ["(s (s__tree a) (x (s__tree a)))"]


@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_an_undefined_nonterminal_fails():
    assert trees("s --> missing ; [a], !.", "a") == ["(s a)"]


def test_probabilities():
    grammar = pydcg.loads("S -> S A [0.5] | A [0.5]\nA -> 'a' [0.25] | 'b' [0.75]", "pcfg")
    assert depth_first(grammar, "a b").get(0).probability == 0.5 * 0.5 * 0.25 * 0.75


def test_hidden_nonterminals():
    assert trees(":- hide(h//0). s --> h, !. h --> x, x. x --> [a].", "a a") == ["(s (x a) (x a))"]


def test_extraposition_with_cuts_and_goals():
    (parse,) = depth_first(RELATIVES, "the dog that the cat chased ran")
    nodes = {node.label: node for node in parse.tree.subtrees()}
    assert nodes["trace"].span == (6, 6)
    assert nodes["trace"].gap == nodes["marker"].filler is not None
    assert not depth_first(RELATIVES, "the dog that the cat that chased chased the cat ran").exists()


def test_an_adjacent_symbol_must_come_next():
    grammar = "s ---> p, x, !. p, [the] ---> [tothe]. x ---> [the, end] ; [end, the] ; last, [the]."
    grammar += " last([end|T], T)."
    assert trees(grammar, "tothe end") == ["(s (p tothe) (x the end))"]
    assert depth_first(grammar.replace(", !", ""), "tothe end").count() == 1


def test_fillers_pass_through_call_and_stop_at_the_standard_predicate():
    grammar = pydcg.loads("s ---> w, call(v). w ... np ---> [who]. v ---> [ran], np. np ---> [kim].")
    assert trees(grammar, "who ran") == ["(s (w who) (v ran (np)))"]
    assert depth_first(grammar, "who ran").count() == 1
    assert [each["L"] for each in grammar.query("phrase(s, L)")] == [["who", "ran"]]


def test_trace_gives_ports_depths_and_fillers():
    events = []
    assert depth_first(RELATIVES, "the dog that ran ran", trace=events.append).count() == 1
    rows = [(each.action, each.depth, each.position, *each.fields.values()) for each in events]
    assert rows[0] == ("call", 0, 0, "sentence", "[]")
    assert ("exit", 3, 3, "marker", "[trace, close]") in rows
    assert rows[-1] == ("fail", 0, 0, "sentence", "[]")
    assert [each.action for each in events].count("call") >= [each.action for each in events].count("fail")


def test_trace_follows_left_recursion_and_calls():
    events = []
    assert trees("e --> e, call(t) ; t. t --> [a].", "a a", trace=events.append) == ["(e (e (t a)) (t a))"]
    assert ("exit", "t", 2) in [(each.action, each.fields["goal"], each.position) for each in events]
