"""The user's own modules, linked into one program: the answers are swipl's, and the trees are whole."""

import pickle
import subprocess

import pytest

import pydcg

LEXER = ":- module(lexer, [word//1]). word(X) --> item(X). item(theirs) --> [b]."
MANY = "many(_, []) --> []. many(G, [X|Xs]) --> call(G, X), many(G, Xs)."

# The sentence, whether the modules can be linked, and the files. The start is s(X).
CASES = {
    "same name": ("a b", True, {
        "main": ":- use_module(lexer). s(X-Y) --> item(X), word(Y). item(ours) --> [a].", "lexer": LEXER}),
    "qualified": ("b b", True, {
        "main": ":- use_module(lexer, []). s(X-Y) --> lexer:item(X), lexer:(word(Y), []). item(no) --> [b].",
        "lexer": LEXER}),
    "renamed import": ("b", True, {
        "main": ":- use_module(lexer, [word//1 as w]). s(X) --> w(X) ; word(X). word(ours) --> [b].",
        "lexer": LEXER}),
    "overridden import": ("b", True, {
        "main": ":- use_module(lexer). s(X) --> word(X). word(ours) --> [b].", "lexer": LEXER}),
    "circle": ("open open x close close", True, {
        "main": ":- module(main, [s//1]). :- use_module(group). s(x) --> [x]. s(G) --> group(G).",
        "group": """:- module(group, [group//1]). :- use_module(main).
            group(g(V)) --> [open], s(V), [close]."""}),
    "circle through Prolog": ("open x close", False, {
        "main": """:- module(main, [s//1, op(200, xfy, &)]). :- use_module(group). s(x) --> [x].
            s(G) --> g(G).""",
        "group": """:- module(group, [g//1]). :- use_module(main). term_expansion(x, y).
            g(V & V) --> [open], s(V), [close]."""}),
    "goals and closures": ("a", True, {
        "main": """:- use_module(m). t(1). t(2).
            s(A-B-C) --> n(A), { findall(X, t(X), B), ( C = [_], maplist([Y]>>t(Y), C) ; m:t(C) ) }.
            s(none) --> [].""",
        "m": """:- module(m, [n//1]). t(3).
            n(L-N) --> [a], { setof(X, Y^(t(X), Y = 1), L), aggregate_all(count, t(_), N) }."""}),
    "declared meta-predicate": ("a a b", True, {
        "main": """:- module(main, []). :- use_module(m). s(L-X) --> many(item, L), word(X).
            item(ours) --> [a].""",
        "m": f""":- module(m, [many//2, word//1]). :- meta_predicate many(3, ?, ?, ?). {MANY}
            word(L) --> many(item, L). item(theirs) --> [b]."""}),
    "closure called in the other module": ("b b", False, {
        "main": ":- use_module(m). s(L) --> many(item, L). item(ours) --> [b].",
        "m": f":- module(m, [many//2]). {MANY} item(theirs) --> [b]."}),
    "closure found in user": ("a a", True, {
        "main": ":- use_module(m). s(L) --> many(item, L). item(ours) --> [a].",
        "m": f":- module(m, [many//2]). {MANY}"}),
    "library closure": ("b b", True, {
        "main": ":- use_module(m). s(L) --> all(L). item(ours) --> [b].",
        "m": """:- module(m, [all//1]). :- use_module(library(dcg/high_order)).
            all(L) --> sequence(item, L). item(theirs) --> [b]."""}),
    "module chosen at run time": ("lexer b", False, {
        "main": ":- use_module(lexer). s(X) --> [M], M:word(X).", "lexer": LEXER}),
    "module in data": ("b", False, {
        "main": ":- use_module(lexer). s(X) --> { G = lexer:item(X) }, G.", "lexer": LEXER}),
    "private member": ("a", True, {
        "main": ":- use_module(m). s(X-Y) --> n(X), { member(Y, [1, 2]) }.",
        "m": ":- module(m, [n//1]). member(mine, _). n(X) --> [a], { member(X, [3]) }."}),
    "library's name in main": ("a", True, {
        "main": ":- module(main, []). :- use_module(m). s(X-Y) --> n(X), { last(_, Y) }. last(_, ours).",
        "m": ":- module(m, [n//1]). n(X) --> [a], { last([1, 2], X) }."}),
    "state of its own": ("a", True, {
        "main": ":- use_module(m). :- dynamic seen/1. seen(ours). :- n(X, [a], []), assertz(seen(X)). "
        "s(X-L) --> n(X), { findall(S, seen(S), L) }.",
        "m": """:- module(m, [n//1]). :- initialization(fill). :- dynamic seen/1.
            fill :- assertz(seen(theirs)). n(X) --> [a], { seen(X) }."""}),
    "flags of its own": ("a", True, {
        "main": ''':- set_prolog_flag(double_quotes, atom). :- use_module([m, k]).
            s([X, Y, "c"]) --> n(X), o(Y).''',
        "m": ':- module(m, [n//1]). :- set_prolog_flag(double_quotes, codes). n("a") --> [a].',
        "k": ':- module(k, [o//1]). o(T) --> { string("b") -> T = string ; T = other }.'}),
    "operators of its own": ("a", True, {
        "main": ":- op(200, xfy, &). :- use_module(m). s([X, 1 - 2 - 3]) --> n(X).",
        "m": ":- module(m, [n//1]). :- op(500, xfy, -). n(1 - 2 - 3 & 4) --> [a]."}),
    "clauses for another module": ("a", True, {
        "main": ":- use_module([m, more]). s(X) --> n(X).",
        "m": ":- module(m, [n//1]). :- multifile n//1, w/1. n(X) --> [a], { w(X) }. w(1).",
        "more": ":- module(more, []). m:n(X) --> [a], { w(X) }. m:w(2). w(3)."}),
    "expansion of its own": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X), { w(b) -> true ; true }. w(a).",
        "m": ":- module(m, [n//1]). term_expansion(w(a), w(b)). w(a). n(X) --> [X], { w(X) }."}),
    "records and dicts": ("a", True, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": """:- module(m, [n//1]). :- use_module(library(record)). :- record point(x=1).
            n(X-Y) --> [a], { default_point(P), point_x(P, X), D = _{y: 2}, Y = D.y }."""}),
    "name made at run time": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X). item(ours) --> [b].",
        "m": """:- module(m, [n//1]). item(theirs) --> [b].
            n(X) --> { atom_concat(it, em, G) }, call(G, X)."""}),
    "name read from the input": ("noun", False, {
        "main": ":- use_module(m). s(X) --> n(X). noun(ours).",
        "m": ":- module(m, [n//1]). n(X) --> [W], { call(W, X) }. noun(theirs)."}),
    "goal given to format": ("a", False, {
        "main": ":- use_module(m). s(X) --> n(X). p :- write(ours).",
        "m": ':- module(m, [n//1]). p :- write(theirs). n(X) --> [a], { format(atom(X), "~@", [p]) }.'}),
    "attributes": ("a", False, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": """:- module(m, [n//1]). attr_unify_hook(Only, Only).
            n(X) --> [a], { put_attr(X, m, 2), member(X, [1, 2]) }."""}),
    "private name beside a module left to Prolog": ("a", True, {
        "main": ":- use_module([m, k]). s(X) --> { G = n }, G, o(X).",
        "m": ":- module(m, [n//0]). n --> [a]. last(_, private).",
        "k": ":- module(k, [o//1]). goal_expansion(x, y). o(X) --> { last([1, 2], X) }."}),
    "module of a module": ("b", True, {
        "main": ":- use_module(sub/outer). s(X) --> word(X).",
        "sub__outer": ":- module(outer, []). :- reexport(lexer).", "sub__lexer": LEXER}),
    "condition for Prolog": ("b", False, {
        "main": """:- if(current_module(swish)). :- use_module(absent). :- else.
            :- use_module(lexer). :- endif.
            s(X) --> word(X).""", "lexer": LEXER}),
    "argument with its module": ("b", False, {
        "main": ":- use_module(m). s(X) --> [b], { options([a], X) }.",
        "m": ":- module(m, [options/2]). :- meta_predicate options(:, ?). options(G, L) :- arg(2, G, L)."}),
    "closure in a head": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(item, X). item --> [b].",
        "m": ":- module(m, [n//2]). :- meta_predicate n(//, ?, ?, ?). n(_:item, yes) --> [b]."}),
    "closure as a label": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X). item --> [a].",
        "m": """:- module(m, [n//1]). :- meta_predicate named(//, ?, ?, ?). item --> [b].
            n(X) --> named(item, X). named(G, Name) --> G, { strip_module(G, _, Name) }."""}),
    "error that names a predicate": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": """:- module(m, [n//1]).
            n(P) --> [b], { catch(absent, error(existence_error(procedure, P), _), true) }."""}),
    "error that is only caught": ("b", True, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": """:- module(m, [n//1]).
            n(X) --> [b], { catch(absent, error(existence_error(procedure, _), _), X = caught) }."""}),
    "private predicate looked for": ("b", False, {
        "main": ":- use_module(m). s(X) --> n, { current_predicate(secret/X) -> true ; X = none }.",
        "m": ":- module(m, [n//0]). n --> [b]. secret(1)."}),
    "clause read as data": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X). q(1).",
        "m": ":- module(m, [n//1]). :- dynamic r/1. r(A) :- q(A). q(2). n(B) --> [b], { clause(r(7), B) }."}),
    "unknown flag of its own": ("a", False, {
        "main": ":- use_module(m). s(X) --> n, { catch(absent, _, X = raised) }.",
        "m": ":- module(m, [n//0]). :- set_prolog_flag(unknown, fail). n --> [a], { absent ; true }."}),
    "called back by a library": ("a", False, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": ":- module(m, [n//1]). n(X) --> [a], { apply:maplist(m:ok, [X]) }. ok(1)."}),
    "reexport after a clause": ("b", True, {
        "main": ":- use_module(all). s(X) --> word(X).",
        "all": ":- module(all, [z/0]). z. :- reexport(lexer).", "lexer": LEXER}),
    "export by a directive": ("b", False, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": ":- module(m, []). n(1) --> [b]. :- export(n//1)."}),
    "loaded into user": ("b", True, {
        "main": ":- user:use_module(lexer). s(X) --> word(X).", "lexer": LEXER}),
    "loaded with options": ("b", True, {
        "main": ":- load_files(lexer, [silent(true), imports([word//1 as w])]). s(X) --> w(X).",
        "lexer": LEXER}),
    "loaded with options for Prolog": ("b", False, {
        "main": ":- load_files(lexer, [encoding(utf8)]). s(X) --> word(X).", "lexer": LEXER}),
    "condition on the version": ("b", True, {
        "main": ":- use_module(m). s(X) --> n(X).",
        "m": """:- module(m, [n//1]).
            :- if((current_prolog_flag(version, V), V < 70000)). :- set_prolog_flag(double_quotes, codes).
            :- elif(\\+ current_prolog_flag(arch, none)). n("new") --> [b].
            :- else. n(other) --> [b].
            :- endif."""}),
}  # fmt: skip


def swipl_answers(path, sentence):
    module = "main" if ":- module(main" in path.read_text() else "user"
    goal = f"forall(phrase({module}:s(X), [{sentence.replace(' ', ',')}]), (write_canonical(X), nl))"
    done = subprocess.run(["swipl", "-q", "-g", goal, "-t", "halt", path], capture_output=True, text=True)
    return done.stdout.splitlines()


def shape(tree):
    return [
        tree.label,
        *(shape(child) if isinstance(child, pydcg.Tree) else child for child in tree.children),
    ]


@pytest.mark.parametrize("name", CASES)
def test_the_answers_are_those_of_swipl(files, name, capfd):
    sentence, linked, texts = CASES[name]
    main = files(**texts)
    grammar = pydcg.load(main)
    expected = swipl_answers(main, sentence)
    found = grammar.parse(sentence.split(), start="s(X), { format(atom(Text), '~k', [X]) }")
    assert expected and [parse.bindings["Text"] for parse in found] == expected
    assert (grammar.program.scope is not None) == linked
    assert not capfd.readouterr().err


@pytest.mark.parametrize("parser", ["prolog", "chart", "earley"])
@pytest.mark.parametrize("trace", [False, True])
def test_trees_show_a_modules_nonterminals_by_their_own_names(files, parser, trace):
    [parse] = pydcg.load(files(**CASES["same name"][2])).parse("a b", parser=parser, trace=trace)
    assert shape(parse.tree) == ["s", ["item", "a"], ["word", ["item", "b"]]]


@pytest.mark.parametrize("cut", ["", ", !"])
def test_left_recursion_in_a_module_ends(files, cut):
    sums = (
        f":- module(sums, [sum//1]). sum(A+B) --> sum(A), [plus], n(B). sum(A) --> n(A). n(X) --> [X]{cut}."
    )
    grammar = pydcg.load(files(main=":- use_module(sums). s(X) --> sum(X). n(_) --> [].", sums=sums))
    [parse] = grammar.parse("a plus b plus c", start="s(X)")
    assert str(parse.bindings["X"]) == "a+b+c"
    assert shape(parse.tree)[1][3] == ["n", "c"]


def test_a_parser_behind_a_lexer_has_subtrees_in_both(files):
    main = files(
        main=":- use_module(c). s(X) --> program(X).",
        c=""":- module(c, [program//1]). :- use_module(tokens).
            program(X) --> tokens(Ts), { phrase(call_of(X), Ts) }.
            call_of(call(F)) --> token(F), ['(']. token(F) --> [id(F)].""",
        tokens=""":- module(tokens, [tokens//1]). :- use_module(library(dcg/basics)).
            tokens([T|Ts]) --> token(T), !, tokens(Ts). tokens([]) --> [].
            token('(') --> "(". token(id(N)) --> integer(N).""",
    )
    lexed, parsed = pydcg.load(main).parse("1(")[0].tree[0].children
    assert [node.label for node in (lexed, lexed[0], parsed, parsed[0])] == [
        "tokens",
        "token",
        "call_of",
        "token",
    ]


def test_a_modules_nonterminals_are_borrowed(files):
    assert pydcg.load(files(**CASES["same name"][2])).program.borrowed == {("word", 1), ("lexer:item", 1)}


def test_what_is_not_exported_is_not_seen(files):
    with pytest.warns(pydcg.GrammarWarning, match="item//1 is not defined"):
        grammar = pydcg.load(files(main=":- use_module(lexer). s(X) --> item(X).", lexer=LEXER))
    assert not grammar.parse("b")


def test_starts_and_goals_name_things_as_the_file_does(files):
    grammar = pydcg.load(files(**CASES["same name"][2]))
    assert grammar.parse("a", start="item(X)")[0].bindings == {"X": "ours"}
    assert grammar.parse("b", start="lexer:item(X)")[0].bindings == {"X": "theirs"}
    assert list(grammar.query("lexer:item(X, _, []), phrase(item(Y), _)")) == [{"X": "theirs", "Y": "ours"}]


def test_a_goal_does_not_see_private_predicates(files):
    grammar = pydcg.load(
        files(main=":- use_module(m). s --> [].", m=":- module(m, []). member(no, _). p(1).")
    )
    assert list(grammar.query("member(X, [1]), m:p(X)")) == [{"X": 1}]
    with pytest.raises(pydcg.GoalError, match=r"p'?/1"):
        list(grammar.query("p(X)"))


def test_a_library_is_imported_for_one_module_only(files):
    main = files(
        main=':- use_module(m). s(X-Y) --> digit(X), n(Y). digit(ours) --> "x".',
        m=":- module(m, [n//1]). :- use_module(library(dcg/basics)). n(X) --> digit(X).",
    )
    [parse] = pydcg.load(main).parse("x1", start="s(X)")
    assert str(parse.bindings["X"]) == "ours-49" and parse.tree[0].label == "digit"


def test_hiding_reaches_into_modules(files):
    main = files(
        main=":- use_module(lexer). :- hide(item). s --> item(_), word(_). item(_) --> [a].", lexer=LEXER
    )
    assert shape(pydcg.load(main).parse("a b")[0].tree) == ["s", "a", ["word", "b"]]


def test_an_error_is_placed_in_the_modules_file(files):
    main = files(main=":- use_module(m). s --> n.", m=":- module(m, [n//0]).\nn --> [X], { _ is X + 1 }.")
    with pytest.raises(pydcg.GoalError, match=r"m\.pl:2"):
        pydcg.load(main).parse("a").count()


def test_a_linked_grammar_can_be_copied_and_listed(files, tmp_path):
    grammar = pydcg.load(files(**CASES["same name"][2]))
    assert pickle.loads(pickle.dumps(grammar)).parse("b", start="lexer:item(_)")
    (listing := tmp_path / "listing.pl").write_text(grammar.to_prolog())
    assert swipl_answers(listing, "a b") == ["-(ours,theirs)"]
