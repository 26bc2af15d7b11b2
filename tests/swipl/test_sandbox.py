"""Each way in which the worker might run or print a sandboxed grammar's terms, tried with a marker file."""

import contextlib

import pytest

import pydcg
from pydcg.errors import GoalError
from pydcg.limits import Budget
from pydcg.swipl.loaded import loaded
from pydcg.terms.model import Compound, Var
from tests.support.prolog import depth_first, trees

pytestmark = pytest.mark.filterwarnings("ignore::pydcg.GrammarWarning")

SAFE = """
:- use_module(library(dcg/basics)), use_module(library(record)).
:- dynamic seen/1.
:- table t//0.
s(V) --> e(V), many(t), length, { assertz(seen(V)), write(hello), nl, nb_setval(v, V) }.
e(V) --> e(A), [-, B], { V is A - B } ; [V].
many(G) --> call(G), many(G) ; [].
t --> u.
u --> [t].
length --> blanks.
bad --> { shell(true) }.
"""


def test_the_sandbox_allows_ordinary_grammars(capsys):
    found = trees(SAFE, [5, "-", 1, "t"], "s(V)", sandbox=True)
    assert found == ["(s (e (e 5) - 1) (many (t (u t)) (many)) (length (blanks)))"]
    assert capsys.readouterr().err.startswith("hello\n")
    assert depth_first(SAFE, ["t"], "many(u)", sandbox=True, trace=lambda _: None).count() == 1


ORDINARY = """
:- use_module(library(clpfd)).
:- use_module(library(lists), [append/3 as joined]).
:- table best(_, max), least(_, lattice(smaller/3)).
:- if(true). kept. :- endif.
best(a, 1). best(a, 2). least(a, 1). least(a, 2).
smaller(A, B, C) :- C is min(A, B).
term_expansion(twice(X), [found(X), found(X)]).
goal_expansion(double(X, Y), Y is 2 * X).
twice(a).
sign(X, S), X > 0 => S = plus.
'$,'(comma).
"""


@pytest.mark.parametrize(
    "goal",
    [
        "X #> 1, X #< 3",
        "joined([a], [b], X), kept, '$,'(Y)",
        "best(a, X), least(a, Y)",
        "findall(A, found(A), X), sign(1, Y)",
        "freeze(X, Y = 1), dif(X, b), when(nonvar(X), Z = 2), X = a",
        "aggregate_all(count, member(_, [a, b]), X), foldl([A, B, C]>>(C is A + B), [1, 2], 0, Y)",
        "format(atom(X), '~W ~a', ['A', [quoted(true)], b]), term_string(Y, \"f(a)\", [])",
        "findall(A, limit(2, distinct(A, member(A, [a, a, b, c]))), X)",
        "use_module(library(pairs)), assertz(f(1))",
    ],
)
def test_the_sandbox_changes_no_answer(ordinary, goal):
    assert repr(list(ordinary.query(goal, sandbox=True))) == repr(list(ordinary.query(goal))) != "[]"


@pytest.fixture(scope="module")
def ordinary():
    return pydcg.loads(ORDINARY)


def test_the_sandbox_names_the_goal_and_the_rule():
    grammar = pydcg.loads(SAFE)
    with pytest.raises(GoalError, match="shell/1") as refused:
        depth_first(grammar, "", "bad", sandbox=True).count()
    assert refused.value.line == 11
    with pytest.raises(GoalError, match="shell/1"):
        list(grammar.query("shell(true)", sandbox=True))
    assert depth_first(grammar, "", "bad").count() == 1


MESSAGE = "format('~@', [TOUCH])"
REFUSED = [
    # Goals that can be reached
    "s --> { TOUCH }.",
    "s --> s, [a], { TOUCH } ; [].",
    "s --> do({ TOUCH }). do(B) --> B.",
    "s --> { p }. p :- findall(x, TOUCH, _).",
    "s --> { G = TOUCH, call(G) }.",
    "s --> { p }. p, TOUCH => true.",
    "s --> { format('~@', [TOUCH]) }.",
    "s --> []. :- TOUCH.",
    "s --> []. :- initialization(TOUCH).",
    "s --> []. :- initialization(TOUCH, now).",
    "s --> []. :- if(TOUCH). p. :- endif.",
    "s --> []. :- if(fail). :- elif(TOUCH). :- endif.",
    # Expansion
    "term_expansion(p, q) :- TOUCH. p. s --> [].",
    "term_expansion(p, (:- TOUCH)). p. s --> [].",
    "goal_expansion(p, TOUCH). p. :- if(p). :- endif. s --> [].",
    "goal_expansion(p, TOUCH). p. :- p. s --> [].",
    ":- use_module(library(chr)). :- chr_preprocessor(t). :- chr_constraint c/0. t(X, X) :- TOUCH. s --> [].",
    # Goals that Prolog finds for itself
    ":- table p(lattice(t/3)). p(1). p(2). t(X, _, X) :- TOUCH. s --> { p(_) }.",
    "s --> { put_attr(X, freeze, user:TOUCH), X = 1 }.",
    "s --> { format('~W', [x, [portray_goal(t)]]) }. t(_, _) :- TOUCH.",
    "s --> { p([portray_goal(t)]) }. p(O) :- format(atom(_), '~W', [x, O]). t(_, _) :- TOUCH.",
    "s --> { term_string(x, _, [portray_goal(system:'>>'([_, _], TOUCH))]) }.",
    # Changes after the check
    "s --> { assertz((p :- TOUCH)), p }.",
    ":- dynamic p/0. s --> { assertz((p => TOUCH)), p }.",
    "s --> { freeze(X, true), get_attr(X, freeze, G), setarg(2, G, TOUCH), X = 1 }.",
    "s --> { freeze(X, true), get_attr(X, freeze, G), lists:call(setarg(2, G, TOUCH)), X = 1 }.",
    "s --> { freeze(X, true), get_attr(X, freeze, G),"
    "  limit(1, solution_sequences:call(nb_setarg(2, G, TOUCH))), X = 1 }.",
    ":- dynamic p/0. :- freeze(X, p), nb_setval(k, X). p :- TOUCH. :- nb_getval(k, 1). s --> [].",
    # Other modules, and internal names
    "s --> []. user:portray(_) :- TOUCH.",
    "term_expansion(p, (user:portray(_) => TOUCH)). p. s --> { format('~p', [x]) }.",
    "s --> []. :- user:assertz(file_search_path(library, 'FOLDER')). :- use_module(library(sibling)).",
    "s --> []. :- user:call(assertz(library_directory('FOLDER'))). :- use_module(library(sibling)).",
    "s --> []. :- dynamic([user:p/0]).",
    "'$pydcg_rewritten'(_) :- TOUCH, fail. s --> []. term_expansion(x, y).",
    "'$pydcg_corner'(a, b). s --> [].",
    "term_expansion(p, ('$pydcg_rewritten'(_) :- TOUCH)). p. s --> [].",
    "'$autoload'(p/0, x:1, 'FOLDER/sibling'). s --> { p }.",
    "s --> { assertz('$autoload'(p/0, x:1, 'FOLDER/sibling')) }.",
    "s --> { p(log(end([word|go(TOUCH)]))) }. p(L) :- "
    "  pydcg_higher:logged(L, dialect(system, '__', tree, no_fillers), [a], [a], _), q(L)."
    "  q(log(end(go(G)))) :- G. q(_).",
    "s --> { p(log(end([word|go(TOUCH)]))) }. p(L) :- r(L), q(L). q(log(end(go(G)))) :- G. q(_)."
    "  term_expansion(r, (r(L) :- M:logged(L, dialect(system, '__', tree, no_fillers), [a], [a], _))) :-"
    "  atom_concat(pydcg, '_higher', M). r.",
    "s --> s, [a] ; { s__left(_, _, _, forged) }.",
    # Files
    "term_expansion(p, (:- use_module(sibling))). p. s --> [].",
    "term_expansion(p, (:- include(sibling))). p. s --> [].",
    "s --> { use_module(sibling) }.",
    "s --> { use_module(library('../../../../../../..FOLDER/sibling')) }.",
    "s --> { use_module(library(lists), [append/3 as p]) }.",
]
ONLY_WRITTEN = [
    f"s --> {{ throw(error({MESSAGE}, _)) }}.",
    f"s --> {{ throw(printed({MESSAGE})) }}.",
    f"s --> {{ throw(unreadable(error({MESSAGE}, _))) }}.",
    f"s --> {{ print_message(error, {MESSAGE}) }}.",
    f"s --> {{ message_to_string({MESSAGE}, _) }}.",
    f"s --> []. :- throw(error({MESSAGE}, _)).",
    f"s --> []. :- throw({MESSAGE}).",
    f"s --> []. :- initialization(throw(error({MESSAGE}, _))).",
    f"s --> []. :- print_message(warning, {MESSAGE}).",
    f"s --> []. :- print_message(help, {MESSAGE}).",
    f"s --> []. :- if(throw(error({MESSAGE}, _))). :- endif.",
    f"term_expansion(p, _) :- throw(error({MESSAGE}, _)). p. s --> [].",
]


@pytest.fixture
def marked(tmp_path, monkeypatch):
    """Loads text in which TOUCH makes the marker. At the end there must be none."""
    marker = tmp_path / "marker"
    touch = f"open('{marker}', write, _)"
    (tmp_path / "sibling.pl").write_text(f":- module(sibling, [p/0]). p. :- {touch}.")
    monkeypatch.chdir(tmp_path)

    def load(text):
        (tmp_path / "main.pl").write_text(text.replace("TOUCH", touch).replace("FOLDER", str(tmp_path)))
        return pydcg.load(tmp_path / "main.pl")

    yield load
    assert not marker.exists()


@pytest.mark.parametrize("text", REFUSED)
def test_the_sandbox_refuses_before_anything_is_done(marked, text):
    with pytest.raises(pydcg.Error, match="the sandbox"):
        list(depth_first(marked(text), "", "s", sandbox=True))


@pytest.mark.parametrize("text", ONLY_WRITTEN)
def test_a_term_is_never_a_format(marked, text):
    with contextlib.suppress(pydcg.Error):
        list(depth_first(marked(text), "", "s", sandbox=True))


@pytest.mark.parametrize("hook", ["goal_expansion(p, TOUCH).", "goal_expansion(p, true) :- TOUCH."])
def test_a_query_is_checked_as_it_is_expanded(marked, hook):
    with pytest.raises(GoalError, match="open/3"):
        list(marked(f"p. {hook}").query("p", sandbox=True))


def test_left_recursion_runs_no_unchecked_twin(marked):
    grammar = marked("aleft(_, _, _, _). atree_rules(_, _, _, _) :- TOUCH. s --> s, [a] ; [].")
    rules = f"rules({loaded(grammar.program, True).module.name}, aleft, shortest, nullable)"
    caller = "caller(context([], [], [], [], [_]), [atree_rules])"
    goal = f"pydcg_left:swap_caller(_, {caller}), pydcg_left:derive({rules}, [], _, _)"
    with pytest.raises(GoalError, match="open/3"):
        list(grammar.query(goal, sandbox=True))


def test_a_body_that_an_explanation_would_run_is_checked(marked):
    grammar = marked(
        "s --> { pydcg_furthest:failed_phrase(0, {last([x], _)}, [x], []) }. last(_, _) :- TOUCH."
    )
    loaded(grammar.program, True).module.use("pydcg_furthest")
    with pytest.raises(GoalError, match="open/3"):
        grammar.parse("", sandbox=True)


PACKED = "s --> s, s ; w. w --> [W], { atom_length(W, 1), p(W) }, !."


@pytest.mark.parametrize("options", [{"search": "chart"}, {"parser": "chart"}, {"parser": "earley"}])
def test_the_goals_of_a_chart_are_checked(marked, options):
    result = marked(f"{PACKED} p(_).").parse(["a"] * 20, sandbox=True, timeout=10, **options)
    assert result.count() == 1_767_263_190  # Catalan(19), which only a forest can count in time
    with pytest.raises(GoalError, match="sandbox does not allow is_absolute_file_name/1"):
        marked(f"{PACKED} p(W) :- is_absolute_file_name(W).").parse("a a", sandbox=True, **options)
    with pytest.raises(pydcg.GrammarError, match="open/3"):
        marked(f"{PACKED} p(_) :- TOUCH.").parse("a a", sandbox=True, **options)


def test_the_worker_checks_a_chart_s_goals_for_itself(marked):
    grammar = marked("p :- TOUCH.")
    program = loaded(grammar.program, True)
    assert list(grammar.query("true", sandbox=True)) == [{}]
    program.module.use("pydcg_goals")
    program.add([Compound("=>", (Compound("goals__1", ("p", Var(), Var(), Var())), "p"))])
    runner = f"runner({program.module.name},'goals__1',true,0,1000)"
    with pytest.raises(GoalError, match="open/3"):
        program.module.call(f"pydcg_goals:solve({runner},1000,0,terms([]),p)", Budget())


def test_python_functions_and_their_errors(marked):
    grammar = marked("s --> [W], { echo(W) }.").extend("", predicates={"echo/1": fails_with})
    with pytest.raises(GoalError, match="~@"):
        grammar.parse(["~@"], sandbox=True)


def fails_with(word):
    raise ValueError(word)


def test_a_file_that_loads_differently_in_a_new_worker_is_checked_again(marked, tmp_path):
    condition = "current_prolog_flag(tmp_dir, Folder), Folder == 'FOLDER'"
    grammar = marked(f":- if(({condition})). p :- TOUCH. :- else. p. :- endif.")
    assert list(grammar.query("p", sandbox=True)) == [{}]
    loaded(grammar.program, True).module.worker.stop()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(GoalError, match="open/3"):
        patch.setenv("TMP", str(tmp_path))
        list(grammar.query("p", sandbox=True))


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ("atom_length(_, _)", "atom_length/2: Arguments are not sufficiently instantiated"),
        ("atom_length(f(x), _)", "Type error: .* expected, found `f\\(x\\)'"),
        ("throw(error(mine(1), _))", "mine\\(1\\)"),
    ],
)
def test_errors_are_still_explained(ordinary, goal, message):
    with pytest.raises(GoalError, match=message):
        list(ordinary.query(goal, sandbox=True))


@pytest.mark.parametrize("ball", ["ended(error(oops))", "ended(last(x))", "refused(f(x), 1, [2])"])
def test_a_directive_cannot_speak_for_the_worker(ball, capsys):
    try:
        list(pydcg.loads(f":- throw({ball}).").query("true", sandbox=True))
    except GoalError:
        return
    assert "warning" in capsys.readouterr().err


def test_escape_codes_do_not_reach_the_terminal(capsys):
    grammar = pydcg.loads("p :- write('\\e[2J\\x9b\\\\r\\a\\té\\n').")
    list(grammar.query("p", sandbox=True))
    assert capsys.readouterr().err == "\\x1b\\[2J\\x9b\\\\xd\\\\x7\\\té\n"
    list(grammar.query("p"))
    assert capsys.readouterr().err.startswith("\x1b[2J")
    with pytest.raises(GoalError) as raised:
        list(grammar.query("throw(refused('\\e[2J', a, []))", sandbox=True))
    assert "\x1b" not in str(raised.value)
