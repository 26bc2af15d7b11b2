"""Goals, cuts and library calls leave a grammar packed, and its answers those of `phrase/2`."""

import math

import pytest

import pydcg
from pydcg.grammar import univ
from pydcg.parsers.prolog import search as prolog_search
from pydcg.parsers.prolog import switches
from pydcg.results.packed import PackedParses
from pydcg.terms.writer import writeq

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

ATTACHMENT = """
s(s(A, B)) --> np(A), vp(B).
np(np(N)) --> [the], n(N).
np(np(A, B)) --> np(A), pp(B).
vp(vp(A)) --> [saw], np(A).
vp(vp(A, B)) --> vp(A), pp(B).
pp(pp(A)) --> [in], np(A).
"""
RIGHT_BRANCHING = """
s(s(A, B)) --> np(A), vp(B).
np(np(N, Ps)) --> [the], n(N), pps(Ps).
vp(vp(A, Ps)) --> [saw], np(A), pps(Ps).
pps([]) --> [].
pps([P|Ps]) --> pp(P), pps(Ps).
pp(pp(A)) --> [in], np(A).
"""
NOUN = "n(man) --> [man]."
HIGH_ORDER = ":- use_module(library(dcg/high_order)).\n"
PHRASES = 24
SENTENCE = ["the", "man", "saw", "the", "man", *["in", "the", "man"] * PHRASES]
OBJECT = SENTENCE[3:]
SEARCHES = ["auto", "chart", "depth-first"]


def catalan(n):
    return math.comb(2 * n, n) // (n + 1)


def parse(text, tokens, start=None, **options):
    tokens = tokens.split() if isinstance(tokens, str) else tokens
    return pydcg.loads(text).parse(tokens, start, timeout=20, **options)


def values(result):
    return [writeq(value) for parse in result for value in parse.bindings.values()]


@pytest.mark.parametrize("rules", [ATTACHMENT, RIGHT_BRANCHING])
@pytest.mark.parametrize(
    "noun",
    [
        "n(W) --> [W], { atom(W), W \\= in, atom_length(W, N), N =:= 3, \\+ memberchk(W, [the, saw]) }.",
        "n(n(W)) --> [W], { noun(W) }, !.  n(none) --> [man].  noun(man).",
        "n(T) --> [W], { stem(W, S), T = n(S) }.  stem(man, man) :- !.  stem(man, other).",
        "n(W) --> { dif(W, in), dif(W, the) }, [W], { dif(W, saw) }.",
        "n(T) --> ( [man] -> { T = man } ; [dog], { T = dog } ), \\+ [of].",
        "n(man, [man|S], S).",
        ":- dynamic noun/1.  n(W) --> [W], { noun(W) }.  noun(man).  learn(W) :- assertz(noun(W)).",
        ":- use_module(library(dcg/basics)).  n(Ws) --> string_without([in, saw, the], Ws), { Ws = [_] }.",
        "n(W) --> peek(W), [man].  peek(W), [W] --> [W], !.",
        "n(W) --> [W], { member(W, [man, see, write]), format(atom(_), '~w', [W]) }.",
        "n(W) --> [W], { is_a(noun, W) }.  is_a(C, W) :- G =.. [C, W], G.  noun(man).  noun(write).",
        "n(man) --> [man], { debug(nouns, 'a noun', []) }.",
        "n(A) --> [man], { with_output_to(atom(A), (write(a), nl)) }.",
        "n(help) --> [help], { write(help) }, !.  n(man) --> [man].",
        "n(W) --> ( [help], { write(help) } -> [] ; \\+ ([why], { write(why) }), [W], { W == man } ).",
        "n(W) --> [W], { known(W) }.  known(man) :- !.  known(W) :- write(W), fail.",
        "n(man) --> [man].  n(help) --> [help], { write(help) }.",
    ],
)
def test_counting_the_first_parse_and_rejection_are_polynomial(rules, noun):
    grammar = pydcg.loads(rules + noun)
    result = grammar.parse(SENTENCE, "s(T)", timeout=20)
    assert result.count() == catalan(PHRASES + 1)
    late = 1 if "dcg/basics" in noun else 10**9  # over characters, left recursion is listed depth first
    assert result[0].tree.span == result[late].tree.span == (0, len(SENTENCE))
    assert not grammar.parse([*SENTENCE, "in"], "s(T)", timeout=20)


@pytest.mark.parametrize("rules", [ATTACHMENT, RIGHT_BRANCHING])
@pytest.mark.parametrize(
    ("top", "tokens", "count"),
    [
        ("top(T) --> s(T), [stop], !.", [*SENTENCE, "stop"], 1),
        ("top(T) --> s(T), [stop], !.", [*SENTENCE, "halt"], 0),
        ("top(q(T)) --> s(T), [eh], !.  top(d(T)) --> s(T).", SENTENCE, catalan(PHRASES + 1)),
        ("top(if(T)) --> [if], !, s(T).  top(T) --> s(T).", ["if", *SENTENCE], catalan(PHRASES + 1)),
        ("top(T) --> \\+ (s(_), [eh]), s(T).", SENTENCE, catalan(PHRASES + 1)),
        ("top(T) --> ( s(A), [eh] -> { T = q(A) } ; s(A), { T = d(A) } ).", SENTENCE, catalan(PHRASES + 1)),
        ("top(T) --> [N], { number(N) }, s(A), { T = t(N, A) }.", [1, *SENTENCE], catalan(PHRASES + 1)),
        ("top(T) --> s(A), { T =.. [top, A] }.", SENTENCE, catalan(PHRASES + 1)),
        ("top(T) --> s(A), { append([top], [A], T) }.", SENTENCE, catalan(PHRASES + 1)),
        (
            "top(T) --> np(A), v(V), np(B), { T =.. [V, A, B] }.  v(see) --> [saw].",
            SENTENCE,
            catalan(PHRASES),
        ),
        ("top(T) --> one(s, T).  one(G, T) --> call(G, T).", SENTENCE, catalan(PHRASES + 1)),
        (HIGH_ORDER + "top(Ts) --> sequence(np, Ts).", OBJECT, catalan(PHRASES)),
        (HIGH_ORDER + "top(Ts) --> sequence(np, [and], Ts).", [*OBJECT, "and", *OBJECT], catalan(PHRASES)),
        (HIGH_ORDER + "top(Ts) --> sequence(np, [and], Ts).", [*OBJECT, "and"], 0),
        (HIGH_ORDER + "top(T) --> optional(q, []), np(T).  q --> np(_), [eh].", OBJECT, catalan(PHRASES)),
        ("top(T) --> s(T), [stop], { write(T) }.", [*SENTENCE, "halt"], 0),
    ],
)
def test_a_commitment_over_ambiguous_rules(rules, top, tokens, count):
    result = parse(f"{top}\n{rules}{NOUN}", tokens, "top(T)")
    assert result.count() == count
    assert not count or result[0].tree.leaves() == tokens


def test_a_dif_that_outlives_its_rule_stays_in_the_chart():
    text = """
        s(N) --> np(N), v(N), np(_).
        np(N) --> [the], n(N).
        np(N) --> np(N), [in], np(_).
        n(N) --> [sheep], { dif(N, third) }.
        v(third) --> [sees], !.
        v(_) --> [saw].
    """
    subject = "the sheep" + " in the sheep" * PHRASES
    result = parse(text, f"{subject} saw the sheep", "s(N)")
    assert result.count() == catalan(PHRASES)
    assert len(result[0].constraints) == PHRASES + 2
    assert not parse(text, f"{subject} sees the sheep", "s(N)")
    short = [
        parse(text, "the sheep in the sheep saw the sheep", "s(N)", search=search)[0] for search in SEARCHES
    ]
    assert short[0] == short[1] == short[2]


def test_a_first_solution_that_depth_first_search_would_take_long_to_find():
    top = "top(T) --> either(T), !.  either(q(T)) --> s(T), [eh].  either(d(T)) --> s(T), [stop]."
    (found,) = parse(top + RIGHT_BRANCHING + NOUN, [*SENTENCE, "stop"], "top(T)")
    first = parse(RIGHT_BRANCHING + NOUN, SENTENCE, "s(T)")[0]
    assert found.bindings["T"].args == (first.bindings["T"],)
    assert found.tree[0][0] == first.tree


def test_cuts_at_every_level_are_decided_once_each():
    text = "e --> t, [+], !, e.  e --> t.  t --> ['('], e, [')'], !.  t --> [x]."
    assert parse(text, ["("] * 45 + ["x"] + [")"] * 45).count() == 1


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("top", "printed"),
    [
        ("top --> { write(hello), nl }, [go], s(_).", "hello\n"),
        ("top --> [W], { atom(W) }, { write(W) }, s(_).", "go"),
        ("top --> [stop], { write(no) }.  top --> [go], !, { write(yes) }, s(_).", "yes"),
        ("top --> say(X), { write(X) }, s(_).  say(1) --> [go], { write(a) }.  say(2) --> [halt].", "a1"),
        ("top --> verb(V), { write(V) }, s(_).  verb(went) --> [go].  verb(came) --> [come].", "went"),
    ],
)
def test_printing_before_any_choice_happens_once(top, printed, search, capfd):
    phrases = 3 if search == "depth-first" else PHRASES
    result = parse(top + ATTACHMENT + NOUN, ["go", *SENTENCE[: 5 + 3 * phrases]], search=search)
    assert (result.count(), result[1].tree.label) == (catalan(phrases + 1), "top")
    assert capfd.readouterr().err == printed


def test_a_fact_that_the_grammar_never_reads_is_asserted_once():
    grammar = pydcg.loads(":- dynamic said/1.  top --> [W], { assertz(said(W)) }, s(_)." + ATTACHMENT + NOUN)
    assert grammar.parse(["go", *SENTENCE]).count() == catalan(PHRASES + 1)
    assert list(grammar.query("said(W)")) == [{"W": "go"}]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("text", "count", "printed"),
    [
        (":- dynamic k/1.  s --> [W], { assertz(k(W)) }, [V], { k(V) }.", 1, ""),
        ("s --> [W], { nb_setval(k, W) }, [V], { nb_getval(k, V) }.", 1, ""),
        ("s --> w, { write(x) }, [a].  w --> [a].  w --> [a].", 2, "xx"),
        ("s --> [a], !, [a].  s --> { write(x) }, [a, a].", 1, ""),
        ("s --> w, w.  w --> [a], { write(x) }.", 1, "xx"),
        ("s --> w, w.  w --> [W], { say(W) }.  say(W) :- write(W).  say(_).", 4, "aaa"),
        ("s --> w, w.  w --> [a], { write(x) }, !.  w --> [a].", 1, "xx"),
        ("s --> \\+ ([a], { write(x) }, [b]), [a, a].", 1, "x"),
        ("s --> [b], { write(x) }.  s --> [a, a].", 1, ""),
        ("s --> [a, a], { G =.. [write, x], G }.", 1, "x"),
        ("s --> [a, a], { do(write) }.  do(P) :- G =.. [P, x], G.", 1, "x"),
        ("s --> [a, a], { act(G), ( G =.. [atom, x] ; true ), G }.  act(write(x)).", 1, "x"),
    ],
)
def test_no_side_effect_is_lost_or_moved(text, count, printed, search, capfd):
    assert parse(text, "a a", search=search).count() == count
    assert capfd.readouterr().err == printed


@pytest.mark.parametrize("search", SEARCHES)
def test_a_debug_topic_that_is_switched_on(search, capfd):
    grammar = pydcg.loads("s --> w, w.  w --> [a], { debug(words, 'a word', []) }.")
    assert list(grammar.query("debug(words)"))
    assert grammar.parse("a a", search=search).count() == 1
    assert capfd.readouterr().err.count("a word") == 2


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("most", [0, univ.MOST_NAMES])
def test_a_tree_that_is_built_with_univ(search, most, monkeypatch):
    monkeypatch.setattr(univ, "MOST_NAMES", most)
    text = """
        e(T) --> e(A), op(O), e(B), { T =.. [O, A, B] }.  e(1) --> [1].
        op(+) --> [plus].  op(O) --> [by, O].
    """
    assert sorted(values(parse(text, [1, "plus", 1, "plus", 1], "e(T)", search=search))) == [
        "1+(1+1)",
        "1+1+1",
    ]
    assert values(parse(text, [1, "by", "f", 1], "e(T)", search=search)) == ["f(1,1)"]
    with pytest.raises(pydcg.GoalError):
        parse(text, [1, "by", 2, 1], "e(T)", search=search).count()


@pytest.mark.parametrize(("share", "packed"), [(prolog_search.SAMPLE_SHARE, False), (10**6, True)])
def test_costly_goals_do_not_send_a_deterministic_grammar_to_the_chart(share, packed, monkeypatch):
    monkeypatch.setattr(prolog_search, "SAMPLE_SHARE", share)
    text = "s --> [].  s --> [N], { forall(between(1, 2000, M), M + N > 0) }, s."
    result = parse(text, [*range(1, 129)])
    assert result.count() == 1
    assert isinstance(result._live[1]._chosen, PackedParses) == packed


@pytest.mark.parametrize("search", SEARCHES)
def test_a_side_effect_happens_as_often_as_in_prolog(search, capfd):
    text = "s --> w, w, r.  w --> [a], { write(w) } ; [a].  r --> [] ; [b], r."
    assert parse(text, "a a" + " b" * 12, search=search).count() == 4
    assert capfd.readouterr().err == "www"


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("s(X) --> { var(X) }, [a], { X = 1 }.", ["1"]),
        ("s(X) --> t(X), { X = 1 }.  t(X) --> [a], { nonvar(X) }.", []),
        ("s(X) --> t(X, X).  t(Y, 1) --> [a], { nonvar(Y) }.", ["1"]),
        ("s(X) --> t(f(g(h(X)))).  t(f(g(h(Y)))) --> [a], { var(Y), Y = 2 }.", ["2"]),
        ("s(X) --> { word(X), X == b }, [_].  word(a).  word(b).", ["b"]),
        ("s(X) --> { var(X) }, [X].", ["a"]),
        ("s(X) --> { freeze(X, member(_, [1, 2])) }, t(X).  t(X) --> [X].", ["a", "a"]),
        ("s(X) --> { dif(X, a) }, t(X).  t(a) --> [a], !.  t(b) --> [a].", ["b"]),
        (":- use_module(library(clpfd)).  s(X) --> { X #> 1 }, t(X).  t(1) --> [a].  t(2) --> [a].", ["2"]),
        (":- meta_predicate opts(:, ?).  opts(_:L, L).  s(X) --> [a], { opts([b], X) }.", ["[b]"]),
        (":- meta_predicate n(//, ?, ?, ?).  s(X) --> n(t, X).  n(_:t, yes) --> [a].  t --> [].", ["yes"]),
        ("s(1) --> t.  t(S, S) :- !.  t([_|S], S).", ["1"]),
        ("s(1) --> t, [].  t(S, S) :- !.  t([_|S], S).", []),
        ("s(X) --> [X], { number(X) }.  number(a).", []),
        ("s(X) --> [X], { string(X) }.  string(a).", []),
        ("s(X) --> t(b, X).  t(a, X) --> [a], { X is foo }.  t(b, 1) --> [a].", ["1"]),
        (
            "s(X) --> [a], { catch(down(90000), _, fail), X = 1 }."
            "  down(0) :- !.  down(N) :- M is N - 1, down(M).",
            ["1"],
        ),
    ],
)
def test_a_goal_sees_what_prolog_would_show_it(text, expected, search):
    assert values(parse(text, "a", "s(X)", search=search)) == expected


@pytest.mark.parametrize("search", SEARCHES)
def test_a_constraint_that_is_left_comes_back(search):
    (found,) = parse("s(X) --> t(X).  t(X) --> [a], { dif(X, b) }.", "a", "s(X)", search=search)
    assert [constraint.name for constraint in found.constraints] == ["dif"]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    "text",
    [
        "s --> [a], { _ is 1 / 0 }, [b].",
        "s --> t, [b].  t --> { _ is 1 / 0 }, [c].",
        "s --> [W], { _ is 1 / 0 }, { word(W) }.  word(b).",
        "s --> [a], { _ is 1 / 0, a = b }.",
        "s --> p, t.  p, [c] --> [].  t --> { _ is 1 / 0 }, [b].",
    ],
)
def test_lookahead_hides_no_error(text, search):
    with pytest.raises(pydcg.GoalError, match="division by zero"):
        parse(text, "a", search=search).count()


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    "later",
    [
        "s --> [a], { _ is 1 / 0 }.",
        "s --> [a], { between(1, inf, N), N < 0 }.",
        "s --> up(0).  up(N) --> { M is N + 1 }, up(M).",
        "s --> [a], { nat(N), none(N) }.  nat(0).  nat(s(N)) :- nat(N).  none(x).",
    ],
)
def test_what_comes_after_a_solution_does_not_take_it_away(later, search):
    assert str(parse(f"s --> [a].  {later}", "a", search=search)[0].tree) == "(s a)"


@pytest.mark.parametrize("search", SEARCHES)
def test_left_recursion_keeps_the_order_of_the_forest(search):
    tokens = SENTENCE[: 5 + 3 * 3]
    expected = values(parse(ATTACHMENT + NOUN, tokens, "s(T)", parser="chart"))
    grammar = ATTACHMENT + "n(W) --> [W], { W == man }."
    assert values(parse(grammar, tokens, "s(T)", search=search)) == expected
    assert values(parse(grammar, tokens, "s(T)", trace=lambda _: None)) == expected


def test_left_recursion_over_characters_keeps_the_depth_first_order():
    grammar = pydcg.loads('e(A+B) --> e(A), "+", e(B).  e(N) --> [C], { C >= 48, N is C - 48 }.')
    auto, chart, depth_first = (
        values(grammar.parse("1+2+3+4", "e(T)", search=search)) for search in SEARCHES
    )
    assert len(auto) == 5 and auto == chart == depth_first
    long = "+".join("1" * 26)
    assert grammar.parse(long, "e(T)").count() == catalan(25)
    assert grammar.parse(long, "e(T)")[0].tree.span == (0, len(long))
    assert list(grammar.parse(list(map(ord, long + "+")), "e(T)")) == []


@pytest.mark.parametrize(
    "rules",
    [
        "top(V) --> e(T), { V is T }.  e(A+B) --> e(A), [+], e(B).",
        "top(T) --> e(T).  e(A+B) --> e(A), { A \\= 0 }, [+], e(B).",
        "top(T) --> e(T).  e(T) --> e(A), [+], e(B), { sum(A, B, T) }.  sum(0, B, B) :- !.  sum(A, B, A+B).",
        "top(T) --> e(T).  e(T) --> e(A), [+], e(B), { node([+, A, B], T) }.  node(L, T) :- T =.. L.",
    ],
)
def test_the_first_parse_does_not_wait_for_every_tree_that_a_goal_sees(rules):
    text = f"{rules}  e(1) --> [1]."
    auto, chart, depth_first = (values(parse(text, [1, *["+", 1] * 3], "top(T)", search=s)) for s in SEARCHES)
    assert len(auto) == catalan(3) and auto == chart == depth_first
    tokens = [1, *["+", 1] * PHRASES]
    assert parse(text, tokens, "top(T)")[0].tree.leaves() == tokens


@pytest.mark.parametrize(("factor", "packed"), [(prolog_search.SECOND_TRY, False), (1, True)])
def test_a_search_is_tried_again_before_a_chart_of_every_tree(factor, packed, monkeypatch):
    monkeypatch.setattr(prolog_search, "SECOND_TRY", factor)
    monkeypatch.setattr(switches, "INFERENCES_PER_SENTENCE", 0)
    monkeypatch.setattr(switches, "INFERENCES_PER_TOKEN", 100)
    result = parse(f"top --> s(T), {{ nonvar(T) }}.{RIGHT_BRANCHING}{NOUN}", SENTENCE[: 5 + 3 * 7])
    assert result.count() == catalan(8)
    assert isinstance(result._live[1]._chosen, PackedParses) == packed


def test_calls_that_grow_under_left_recursion():
    text = "s --> e(z).  e(N) --> e(s(N)), [x].  e(N) --> [y], { nonvar(N) } ; [y]."
    assert [parse(text, "y x x", search=search).count() for search in SEARCHES] == [2, 2, 2]


@pytest.mark.parametrize("search", SEARCHES)
def test_the_sandbox_refuses_before_any_goal_runs(search, tmp_path):
    file = tmp_path / "made"
    text = (
        f"s --> [a], {{ exists_file('{file}') -> true ; true }}.  s --> [a], {{ make_directory('{file}') }}."
    )
    with pytest.raises(pydcg.GoalError, match="sandbox"):
        parse(text, "a", search=search, sandbox=True).count()
    assert not file.exists()


def test_the_sandbox_keeps_the_forest():
    noun = "n(n(W)) --> [W], { atom_length(W, 3), W \\== the, W \\== saw }, !."
    assert parse(ATTACHMENT + noun, SENTENCE, "s(T)", sandbox=True).count() == catalan(PHRASES + 1)


def test_answers_are_not_kept_from_one_sentence_to_the_next():
    grammar = pydcg.loads(":- dynamic noun/1.  s --> [W], { noun(W) }, !.")
    assert not grammar.parse(["cat"], search="chart")
    assert list(grammar.query("assertz(noun(cat))"))
    assert grammar.parse(["cat"], search="chart")


@pytest.mark.parametrize("search", SEARCHES)
def test_extraposition_with_goals_and_cuts(search):
    text = """
        s(N) ---> wh(N), [did], name, [see], np.
        wh(N) ... np ---> [N], { integer(N), N > 0 }.
        name ---> [W], { atom(W) }, !.
        np ---> [it], !.
    """
    (found,) = parse(text, [2, "did", "kim", "see"], "s(N)", search=search)
    assert [node.label for node in found.tree.subtrees() if node.gap] == ["np"]
    assert not parse(text, [0, "did", "kim", "see"], "s(N)", search=search)


@pytest.mark.parametrize("parser", ["prolog", "chart"])
@pytest.mark.parametrize("kind", ["kind({})", "kind(is_a({0}, f({0})))"])
def test_a_large_relation_is_not_an_infinite_one(parser, kind):
    first, last, below, above = map(kind.format, (0, 700, "X", "Y"))
    rules = f"s --> {last} ; {first}.  {first} --> [a].  {above} --> {below}, {{ sub(X, Y) }}.\n"
    links = "".join(f"sub({n}, {n + 1}).\n" for n in range(800))
    assert parse(rules + links, "a", parser=parser).count() == 2
