"""What real Prolog files contain, and grammars side by side."""

from fractions import Fraction

import pytest

import pydcg
from pydcg.terms.model import Compound, String
from tests.support.prolog import depth_first, swipl, trees, values


def answers(grammar, goal, **options):
    return [each["X"] for each in grammar.query(goal, **options)]


def test_a_module_header_need_not_export_the_start():
    grammar = pydcg.loads(":- module(m, [op(700, xfx, ===>)]). s(A) --> [W], { term_to_atom(W ===> b, A) }.")
    assert values(grammar, "a", "s(A)") == ["'a===>b'"]
    assert answers(grammar, "m:s(X, [c], [])") == ["c===>b"]


def test_library_predicates_can_be_redefined_in_one_grammar_only():
    own = pydcg.loads("append(_, _, mine). s(X) --> { append([], [], X) }.")
    other = pydcg.loads("s(X) --> { append([], [], X) }.")
    assert values(own, "", "s(X)") + values(other, "", "s(X)") == ["mine", "[]"]


def test_sibling_modules_of_one_name_stay_apart(tmp_path):
    grammars = []
    for word in ("cat", "dog"):
        folder = tmp_path / f"é {word}"
        folder.mkdir()
        (folder / "words.pl").write_text(f":- module(words, [noun//0]). noun --> [{word}].")
        (folder / "main.pl").write_text(":- module(main, []). :- use_module(words). s --> noun, words:noun.")
        grammars.append(pydcg.load(folder / "main.pl"))
    assert trees(grammars[0], "cat cat") == ["(s (noun cat) (noun cat))"]
    assert [depth_first(each, "dog dog").count() for each in grammars] == [0, 1]


def test_global_variables_last_between_queries_and_belong_to_one_grammar():
    text = "s(M) --> { ( nb_current(n, N) -> M is N + 1 ; M = 1 ), nb_setval(n, M) }."
    first, second = pydcg.loads(text), pydcg.loads(text)
    assert [values(each, "", "s(N)") for each in (first, first, second, first)] == [
        ["1"],
        ["2"],
        ["1"],
        ["3"],
    ]


def test_backtrackable_global_variables_end_with_their_query():
    grammar = pydcg.loads(":- nb_setval(d, 0). s(E) --> { b_getval(d, D), E is D + 1, b_setval(d, E) }.")
    assert [depth_first(grammar, "", "s(N)").get(0).bindings["N"] for _ in range(2)] == [1, 1]


def test_flags_and_operators_stay_in_their_grammar():
    strict = pydcg.loads(
        ":- set_prolog_flag(occurs_check, true). :- op(200, xfy, user:foo). s --> { X = f(X) }."
    )
    plain = pydcg.loads(":- op(200, xfy, bar). s --> { X = f(X) }.")
    assert [depth_first(each, "").count() for each in (strict, plain)] == [0, 1]
    assert (
        answers(plain, "current_op(X, _, foo)") == answers(pydcg.loads("t."), "current_op(X, _, bar)") == []
    )


def test_the_double_quotes_flag():
    grammar = pydcg.loads(
        't("old"). :- set_prolog_flag(double_quotes, chars). s(X) --> "ab", { t(X) ; X = "c" }, { true }.'
    )
    assert values(grammar, "a b", "s(X)") == ['"old"', "[c]"]
    assert answers(grammar, """term_to_atom(X, '"hi"')""") == [["h", "i"]]


def test_initialization_runs_but_a_script_does_not(capsys):
    grammar = """
        :- initialization(main, main).
        :- initialization(assertz(word(late))).
        :- dynamic word/1.
        main :- writeln(script), halt.
        s --> [W], { word(W) }.
        :- begin_tests(s). test(a) :- phrase(s, [late]). :- end_tests(s).
    """
    assert trees(grammar, "late") == ["(s late)"]
    assert capsys.readouterr().err == ""


def test_directives_that_go_wrong_are_located_warnings(capsys):
    grammar = "s --> [a].\n:- fail.\n:- no_such(1).\n:- initialization(main).\nmain :- halt.\n"
    assert trees(grammar, "a") == ["(s a)"]
    assert [line for line in capsys.readouterr().err.splitlines() if "warning" in line] == [
        "<string>:2:1: warning: the directive failed",
        "<string>:3:1: warning: unknown procedure no_such/1",
        "<string>:4:1: warning: the grammar called halt(0)",
    ]


def test_term_and_goal_expansion():
    grammar = pydcg.loads(
        """
        term_expansion(word(W), (noun --> [W])).
        term_expansion((verb --> Body), (verb --> [to], Body)).
        goal_expansion(small(W), atom_length(W, 3)).
        s --> np, verb.
        np --> [W], { small(W) }, noun.
        word(cat).
        verb --> stem.
        stem --> [go].
        """
    )
    assert trees(grammar, "the cat to go") == ["(s (np the (noun cat)) (verb to go))"]
    assert depth_first(grammar, "the cat go").count() == 0


def test_dynamic_nonterminals_follow_assert_and_retract():
    grammar = pydcg.loads(":- dynamic np//0. s --> np. np --> name. name --> [kim].")
    assert trees(grammar, "kim") == ["(s (np (name kim)))"]
    list(grammar.query("assertz(np([lee|T], T))"))
    assert trees(grammar, "lee") == ["(s (np lee))"]
    list(grammar.query("retractall(np(_, _))"))
    assert trees(grammar, "kim") == []


def test_dynamic_and_tabled_nonterminals_among_fillers():
    grammar = pydcg.loads(
        ":- dynamic n//0. :- table v//0. s ---> w, v. w ... n ---> [who]."
        " v ---> v ; [saw], n, n. n ---> [kim]."
    )
    list(grammar.query("assertz(n([lee|T], T))"))
    assert trees(grammar, "who saw lee")[0] in (
        "(s (w who) (v saw (n) (n lee)))",
        "(s (w who) (v saw (n lee) (n)))",
    )
    assert depth_first(grammar, "who saw kim").count() == 1


def test_dicts_and_single_sided_unification():
    grammar = "s(X) --> [W], { D = _{w: W}, kind(D.w, X) }. kind(W, K), W == a => K = first."
    assert values(grammar, "a", "s(X)") == ["first"]
    assert values("s(t{w: W, n: 1}) --> [W].", "a", "s(X)") in (["t{n:1,w:a}"], ["t{w:a,n:1}"])


def test_thread_local_clauses_are_seen():
    assert trees(":- thread_local word/1. word(a). s --> [W], { word(W) }.", "a") == ["(s a)"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"'a\n\"\\\e\0\\x1F600\\x85\ é'", 'a\n"\\\x1b\0\U0001f600\x85 é'),
        ('"text"', String("text")),
        ("'[]'", "[]"),
        ("[[], f()]", [[], Compound("f", ())]),
        ("0.1", 0.1),
        ("1.0e300", 1e300),
        ("-1.0Inf", float("-inf")),
        ("2.0", 2.0),
        ("1r3", Fraction(1, 3)),
        (str(-(7**90)), -(7**90)),
    ],
)
def test_values_cross_unchanged(text, value):
    (found,) = answers(pydcg.loads("t."), f"X = {text}")
    assert found == value and isinstance(found, type(value))


def test_huge_integers_and_deep_terms():
    grammar = pydcg.loads("deep(0, z) :- !. deep(N, s(T)) :- M is N - 1, deep(M, T). s(T) --> [T], !.")
    assert answers(grammar, "X is 7 ** 20000") == [7**20000]
    (term,) = answers(grammar, "deep(20000, X)")
    assert depth_first(grammar, [term], "s(T)").get(0).bindings["T"] == term


def test_cyclic_terms_and_constraints():
    grammar = pydcg.loads(":- use_module(library(clpfd)). s(X, Y, Z) --> { X = f(X), dif(Y, a), Z #> 3 }.")
    (parse,) = depth_first(grammar, "", "s(X, Y, Z)")
    x, y, z = parse.bindings.values()
    assert set(parse.constraints) == {
        Compound("=", (x, Compound("f", (x,)))),
        Compound("dif", (y, "a")),
        Compound("in", (z, Compound("..", (4, "sup")))),
    }
    (solution,) = grammar.query("dif(X, b)")
    assert solution["_constraints"] == [Compound("dif", (solution["X"], "b"))]


def test_a_sentence_is_never_read_as_prolog():
    tokens = ["x']),halt,('", "X", "_", '"', "\\", "a.\nb", "|", "[]", ":-", "猫"]
    assert depth_first("s(L, L, []).", tokens, "s(L)").get(0).bindings["L"] == tokens


@pytest.mark.parametrize(
    ("text", "goal", "printed"),
    [
        (
            ':- module(m, [s//1]). :- op(200, xfy, ^^). s(a ^^ X) --> "é", t(X).'
            " u --> []. t(1) --> (!;[]). u --> v.",
            "string_codes(S, [233]), string_codes(S, C), s(X, C, []), \\+ m:v([], _), print(X)",
            "^^(a,1)",
        ),
        ("e(V) --> e(A), [-, B], { V is A - B } ; [V].", "phrase(e(V), [9,-,2,-,3]), print(V)", "4"),
        ("s ---> w, call(v). w ... np ---> [who]. v ---> np, [ran].", "phrase(s, L), print(L)", "[who,ran]"),
        (
            ':- set_prolog_flag(double_quotes, chars). s --> length. length --> "a".',
            "phrase(s, L), print(L)",
            "[a]",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")
def test_the_listing_loads_in_plain_swi_prolog(tmp_path, text, goal, printed):
    run = swipl(tmp_path, pydcg.loads(text).to_prolog(), goal)
    assert (run.stdout, run.stderr) == (printed, "")
