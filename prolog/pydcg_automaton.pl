:- module(pydcg_automaton,
          [ declare_tables/1,           % +Module
            open_automaton/2,           % +Module, -Automaton
            asked/3,                    % +Module, +Number, ?Fact
            nonterminal/4,              % +Module, +Nonterminal, -Corners, -Root
            projection/3,               % +Module, +Symbol, -Branch
            readings/4,                 % +Terminals, +Token, +Automaton, -Readings
            entry/5,                    % +Automaton, +Nonterminal, +Call, -Root, -State
            completions/3,              % +Automaton, +State, -Completions
            plan/3,                     % +Automaton, +State, -Moves
            fitting/4,                  % +Automaton, +Steps, +Category, -Fitting
            transition/5,               % +Automaton, +State, +Step, +Category, -Target
            proof/7,                    % +Automaton, +Setting, +State, +Step, +Token, -Solution, -Target
            subterm_count/3,            % +Automaton, +Number, -Size
            restricted_call/3,          % +Automaton, +Call, -Restricted
            term_number/3               % +Automaton, +Term, -Number
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).
:- autoload(library(dif), [dif/2]).
:- use_module(pydcg_cursors, [give_answer/1]).
:- use_module(pydcg_restriction).

/** <module> A grammar as a transition table that is filled in as sentences need it

Unification depends on neither positions nor sentences, so each is done once and its outcome kept. The
chart then handles only integers. A state is the number of a prefix, or a negative number if it has
variables too. The arguments of a category or a call are a negative number, or 0 if there are none.

pydcg/parsers/prolog/chart_facts.py describes the grammar's facts, and adds to them when it is asked. A query
may be stopped at any moment, so whatever is remembered becomes visible in one step.
*/

:- dynamic remembered/2.                % Module, Trie

most_bytes(100_000_000).

%!  declare_tables(+Module) is det.

declare_tables(Module) :-
    dynamic([ Module:nonterminal/3, Module:prefix/4, Module:bare_plan/2, Module:move/3, Module:answer/3,
              Module:reads/3, Module:projection/2, Module:steps/2, Module:step/4, Module:goal/6,
              Module:ahead/3, Module:pattern/1, Module:passed_whole/1,
              Module:term/3, Module:plan/2, Module:completions/2
            ]).

%!  open_automaton(+Module, -Automaton) is det.
%
%   @throws full if it remembers too much. Python then begins a new module, which keeps memory flat.
%   Nothing can be forgotten in this one, since a chart that has paused may still need it.

open_automaton(Module, automaton(Module, Trie)) :-
    remembered(Module, Trie),
    !,
    bytes(Trie, Bytes),
    most_bytes(Most),
    (   Bytes =< Most
    ->  true
    ;   throw(full)
    ).
open_automaton(Module, automaton(Module, Trie)) :-
    trie_new(Trie),
    trie_insert(Trie, cells, 0),
    assertz(remembered(Module, Trie)).

%   Left to itself, a trie waits for the collection of atoms, which takes no account of its size.

:- multifile pydcg_modules:release/1.

pydcg_modules:release(Module) :-
    retract(remembered(Module, Trie)),
    trie_destroy(Trie).

%   An estimate from the trie's nodes and the cells of all the terms, since measuring would visit each.

bytes(Trie, Bytes) :-
    trie_property(Trie, node_count(Nodes)),
    trie_lookup(Trie, cells, Cells),
    Bytes is 80*Nodes+20*Cells.

count_cells(Trie, Term) :-
    '$term_size'(Term, _, Size),
    trie_lookup(Trie, cells, Before),
    Cells is Before+Size,
    trie_update(Trie, cells, Cells).

%!  term_number(+Automaton, +Term, -Number) is det.
%
%   Variants have the same number. The trie holds only a term's hash, since it would spend a node on each
%   subterm. A clause holds no constraints, so those of dif/2 are spelled out.

term_number(_, Term, 0) :-
    Term == v,
    !.
term_number(Automaton, Term, Number) :-
    (   term_attvars(Term, [])
    ->  Plain = Term,
        Constraints = []
    ;   spelled_out(Term, Plain, Constraints)
    ),
    variant_hash(Plain-Constraints, Hash),
    hashed_number(Hash, Automaton, Plain, Constraints, Number).

hashed_number(Hash, Automaton, Term, Constraints, Number) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, Hash, Known)
    ->  (   Module:term(Known, Other, Others),
            Other-Others =@= Term-Constraints
        ->  Number = Known
        ;   hashed_number(next(Hash), Automaton, Term, Constraints, Number)
        )
    ;   flag(pydcg_term, Last, Last+1),
        Number is -1-Last,
        count_cells(Trie, Term),
        assertz(Module:term(Number, Term, Constraints)),
        trie_insert(Trie, Hash, Number)
    ).

numbered_term(_, 0, v) :-
    !.
numbered_term(automaton(Module, _), Number, Term) :-
    Module:term(Number, Term, Constraints),
    !,
    constrain(Constraints).

%   A dif/2 with a variable from outside the term can never fail for what happens to the term.

spelled_out(Term, Copy, Constraints) :-
    copy_term(Term, Copy, All),
    term_variables(Copy, Own),
    within(All, Own, Constraints0),
    sort(Constraints0, Constraints).

within([], _, Constraints) => Constraints = [].
within([Qualified|Goals], Own, Constraints0), strip_module(Qualified, _, Goal), Goal = dif(_, _) =>
    (   term_variables(Own-Goal, Variables),
        Variables == Own
    ->  Constraints0 = [Goal|Constraints]
    ;   Constraints0 = Constraints
    ),
    within(Goals, Own, Constraints).
within(_, _, _) => throw(depth_first).

constrain([]).
constrain([dif(One, Other)|Constraints]) :-
    dif(One, Other),
    constrain(Constraints).

%!  subterm_count(+Automaton, +Number, -Size) is det.
%
%   The number of subterms.

subterm_count(Automaton, Number, Size) :-
    numbered_term(Automaton, Number, Term),
    size(Term, 0, Size).

size(Term, Before, Size) :-
    succ(Before, Own),
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        sizes(Arguments, Own, Size)
    ;   Size = Own
    ).

sizes([], Size, Size).
sizes([Term|Terms], Before, Size) :-
    size(Term, Before, Between),
    sizes(Terms, Between, Size).

state_number(_, Prefix, Variables, Prefix) :-
    Variables == v,
    !.
state_number(Automaton, Prefix, Variables, State) :-
    term_number(Automaton, state(Prefix, Variables), State).

numbered_state(_, Prefix, Prefix, v) :-
    Prefix >= 0,
    !.
numbered_state(Automaton, State, Prefix, Variables) :-
    numbered_term(Automaton, State, state(Prefix, Variables)).

%!  asked(+Module, +Number, ?Fact) is det.
%
%   Fact has not been sent yet, so Python is asked for what it has under that name and number.
%   To fail would be to lose parses unnoticed.

asked(Module, Number, Fact) :-
    functor(Fact, Table, _),
    format(string(Question), '? ~w ~d', [Table, Number]),
    give_answer(Question),
    (   Module:Fact
    ->  true
    ;   throw(error(existence_error(Table, Number), _))
    ).

%!  nonterminal(+Module, +Nonterminal, -Corners, -Root) is det.

nonterminal(Module, Nonterminal, Corners, Root) :-
    (   Module:nonterminal(Nonterminal, Corners, Root)
    ->  true
    ;   asked(Module, Nonterminal, nonterminal(Nonterminal, Corners, Root))
    ).

%!  projection(+Module, +Symbol, -Branch) is det.
%
%   Left-corner projection: the branch of the bottom-up tree that begins with a symbol, or 0.

projection(Module, Symbol, Branch) :-
    (   Module:projection(Symbol, Branch)
    ->  true
    ;   asked(Module, Symbol, projection(Symbol, Branch))
    ).

%!  readings(+Terminals, +Token, +Automaton, -Readings) is det.
%
%   Each terminal with the token's category as that terminal. Only one with variables needs the word.

readings(end, _, _, []).
readings([], _, _, []).
readings([Terminal|Terminals], Token, Automaton, [Terminal-Word|Readings]) :-
    (   Token \== v,
        Automaton = automaton(Module, _),
        Module:pattern(Terminal)
    ->  term_number(Automaton, Token, Word)
    ;   Word = 0
    ),
    readings(Terminals, Token, Automaton, Readings).

%!  entry(+Automaton, +Nonterminal, +Call, -Root, -State) is det.
%
%   State is where a call begins, top-down, and Root its prefix.

entry(Automaton, Nonterminal, Call, Root, State) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, entry(Nonterminal, Call), Known)
    ->  Known = Root-State
    ;   nonterminal(Module, Nonterminal, _, Root),
        numbered_term(Automaton, Call, Arguments),
        state_number(Automaton, Root, Arguments, State),
        trie_insert(Trie, entry(Nonterminal, Call), Root-State)
    ).

%!  restricted_call(+Automaton, +Call, -Restricted) is det.

restricted_call(Automaton, Call, Restricted) :-
    numbered_term(Automaton, Call, Arguments),
    Automaton = automaton(Module, _),
    Module:restriction_depth(Depth),
    restricted(Depth, Arguments, General),
    term_number(Automaton, General, Restricted).

%!  completions(+Automaton, +State, -Completions) is det.
%
%   Each is done(Production, Nonterminal, Category), for a production that ends in the state.

completions(automaton(Module, _), State, Completions) :-
    Module:completions(State, Completions),
    !.
completions(Automaton, State, Completions) :-
    Automaton = automaton(Module, _),
    numbered_state(Automaton, State, Prefix, Variables),
    findall(done(Production, Nonterminal, Category),
            ( Module:answer(Prefix, Variables, done(Production, Nonterminal, Arguments)),
              without_barrier(Arguments, Answer),
              term_number(Automaton, Answer, Category)
            ),
            Completions),
    assertz(Module:completions(State, Completions)).

%!  plan(+Automaton, +State, -Moves) is det.
%
%   What the edges of a state do next. chart_facts.py lists the moves.

plan(automaton(Module, _), State, Moves) :-
    (   State >= 0,
        Module:bare_plan(State, Moves)
    ;   Module:plan(State, Moves)
    ),
    !.
plan(Automaton, State, Moves) :-
    Automaton = automaton(Module, _),
    numbered_state(Automaton, State, Prefix, Variables),
    findall(Move, ( Module:move(Prefix, Variables, Move0), numbered_move(Move0, Automaton, Move) ), Singles),
    shared_calls(Singles, Automaton, Moves),
    assertz(Module:plan(State, Moves)).

%   Neighbours that make the same call make it once, with a fan of their steps.

shared_calls([], _, []).
shared_calls([Single|Singles0], Automaton, [Move|Moves]) :-
    (   Single = call(Ahead, Production, Nonterminal, Call, [Step]),
        same_call(Singles0, Ahead, Nonterminal, Call, Steps, Singles),
        Steps \== []
    ->  term_number(Automaton, [Step|Steps], Fan),
        Move = call(Ahead, Production, Nonterminal, Call, Fan)
    ;   Move = Single,
        Singles = Singles0
    ),
    shared_calls(Singles, Automaton, Moves).

same_call([call(Ahead, _, Nonterminal, Call, [Step])|Moves], Ahead, Nonterminal, Call, [Step|Steps], Rest) :-
    !,
    same_call(Moves, Ahead, Nonterminal, Call, Steps, Rest).
same_call(Rest, _, _, _, [], Rest).

numbered_move(empty_rule(Production, Arguments, Head, Prefix, Variables), Automaton, Move) =>
    Arguments = Head,
    state_number(Automaton, Prefix, Variables, Target),
    Move = empty_rule(Production, Prefix, Target).
numbered_move(call(Ahead, Production, Nonterminal, Passed, Step), Automaton, Move) =>
    Automaton = automaton(Module, _),
    passed_arguments(Passed, Module, Arguments),
    term_number(Automaton, Arguments, Call),
    Move = call(Ahead, Production, Nonterminal, Call, [Step]).
numbered_move(Plain, _, Move) =>
    Move = Plain.

%!  fitting(+Automaton, +Steps, +Category, -Fitting) is det.
%
%   Steps is a list, or a fan: the number of a branch, or the negative number of a list. Which steps of a
%   fan a category may take is found once for all states: a verb fits few of the frames that wait for it.

fitting(Automaton, Steps, Category, Fitting) :-
    Automaton = automaton(Module, Trie),
    (   compound(Steps)
    ->  Fitting = Steps
    ;   trie_lookup(Trie, fan(Category, Steps), Known)
    ->  Fitting = Known
    ;   fan_steps(Automaton, Steps, All),
        numbered_term(Automaton, Category, Arguments),
        findall(Each, ( '$member'(Each, All), Module:step(Each, Arguments, _, _) ), Fitting),
        trie_insert(Trie, fan(Category, Steps), Fitting)
    ).

fan_steps(Automaton, Fan, Steps) :-
    Automaton = automaton(Module, _),
    (   Fan < 0
    ->  numbered_term(Automaton, Fan, Steps)
    ;   Module:steps(Fan, Steps)
    ->  true
    ;   asked(Module, Fan, steps(Fan, Steps))
    ).

%!  transition(+Automaton, +State, +Step, +Category, -Target) is det.
%
%   Target is a state, or `none`. A step has the number of the prefix to which it leads. Most fail, so the
%   state comes last: its clause is then given up at the first clash, and never copied. A category meets
%   many states in a row, so it begins the key.

transition(Automaton, State, Step, Category, Target) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, step(Category, Step, State), Target)
    ->  true
    ;   (   numbered_term(Automaton, Category, Arguments),
            Module:step(Step, Arguments, Variables0, Variables),
            numbered_state(Automaton, State, _, Variables0)
        ->  state_number(Automaton, Step, Variables, Target)
        ;   Target = none
        ),
        trie_insert(Trie, step(Category, Step, State), Target)
    ).

%!  proof(+Automaton, +Setting, +State, +Step, +Token, -Solution, -Target) is nondet.

proof(Automaton, Setting, State, Step, Token, solution(Rank, Plain), Target) :-
    Automaton = automaton(Module, _),
    numbered_state(Automaton, State, _, Variables0),
    Module:goal(Step, Goal, Search, Token, Variables0, Variables),
    solution(Search, Module, Setting, Goal, Rank),
    (   acyclic_term(Goal)
    ->  copy_term_nat(Goal, Plain)
    ;   throw(depth_first)
    ),
    state_number(Automaton, Step, Variables, Target).
