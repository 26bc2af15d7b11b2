:- module(pydcg_automaton,
          [ declare_tables/1,           % +Module
            open_automaton/2,           % +Module, -Automaton
            nonterminal/4,              % +Automaton, +Nonterminal, -Corners, -Root
            masks/4,                    % +Automaton, +Prefix, -Heads, -Ahead
            entry/4,                    % +Automaton, +Nonterminal, +Call, -State
            plan/3,                     % +Automaton, +State, -Moves
            transition/5,               % +Automaton, +State, +Step, +Category, -Target
            fan/3,                      % +Automaton, +Steps, -Fan
            fan_step/4,                 % +Automaton, +Fan, +Category, -Step
            project/5,                  % +Automaton, +Symbol, +Category, -Prefix, -Target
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

most_bytes(100_000_000).                % beyond that all is forgotten, which keeps memory flat

%!  declare_tables(+Module) is det.

declare_tables(Module) :-
    dynamic([ Module:nonterminal/3, Module:prefix/3, Module:move/4, Module:calls/4, Module:reads/3,
              Module:step/5, Module:projection/4, Module:projected/1, Module:goal/7,
              Module:ahead/3, Module:passed_whole/1, Module:trie/1, Module:term/3, Module:plan/2
            ]).

%!  open_automaton(+Module, -Automaton) is det.

open_automaton(Module, automaton(Module, Trie)) :-
    Module:trie(Trie),
    bytes(Trie, Bytes),
    most_bytes(Most),
    Bytes =< Most,
    !.
open_automaton(Module, automaton(Module, Trie)) :-
    forall(retract(Module:trie(Old)), trie_destroy(Old)),
    retractall(Module:plan(_, _)),
    retractall(Module:term(_, _, _)),
    trie_new(Trie),
    trie_insert(Trie, cells, 0),
    assertz(Module:trie(Trie)).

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

%!  nonterminal(+Automaton, +Nonterminal, -Corners, -Root) is det.

nonterminal(automaton(Module, _), Nonterminal, Corners, Root) :-
    (   Module:nonterminal(Nonterminal, Corners, Root)
    ->  true
    ;   ask(nonterminal, Nonterminal),
        Module:nonterminal(Nonterminal, Corners, Root)
    ).

%!  masks(+Automaton, +Prefix, -Heads, -Ahead) is det.

masks(automaton(Module, _), Prefix, Heads, Ahead) :-
    (   Module:prefix(Prefix, Heads, Ahead)
    ->  true
    ;   ask(prefix, Prefix),
        Module:prefix(Prefix, Heads, Ahead)
    ).

ask(Table, Number) :-
    format(string(Question), '? ~w ~d', [Table, Number]),
    give_answer(Question).

%!  entry(+Automaton, +Nonterminal, +Call, -State) is det.
%
%   State is where a call begins, top-down.

entry(Automaton, Nonterminal, Call, State) :-
    Automaton = automaton(_, Trie),
    (   trie_lookup(Trie, entry(Nonterminal, Call), State)
    ->  true
    ;   nonterminal(Automaton, Nonterminal, _, Root),
        numbered_term(Automaton, Call, Arguments),
        state_number(Automaton, Root, Arguments, State),
        trie_insert(Trie, entry(Nonterminal, Call), State)
    ).

%!  restricted_call(+Automaton, +Call, -Restricted) is det.

restricted_call(Automaton, Call, Restricted) :-
    numbered_term(Automaton, Call, Arguments),
    Automaton = automaton(Module, _),
    Module:restriction_depth(Depth),
    restricted(Depth, Arguments, General),
    term_number(Automaton, General, Restricted).

%!  plan(+Automaton, +State, -Moves) is det.
%
%   Moves are Ahead-Move: what an edge does on its own, if the next token is in the mask Ahead.

plan(automaton(Module, _), State, Moves) :-
    Module:plan(State, Moves),
    !.
plan(Automaton, State, Moves) :-
    Automaton = automaton(Module, _),
    numbered_state(Automaton, State, Prefix, Variables),
    findall(Ahead-Move,
            ( Module:move(Prefix, Ahead, Variables, Move0), numbered_move(Move0, Automaton, Move) ),
            Singles),
    shared_calls(Singles, Automaton, Moves),
    assertz(Module:plan(State, Moves)).

%   Neighbours that make the same call make it once, with a fan of their steps.

shared_calls([], _, []).
shared_calls([Ahead-Single|Singles0], Automaton, [Ahead-Move|Moves]) :-
    (   Single = call(Production, Nonterminal, Call, Step),
        same_call(Singles0, Ahead, Nonterminal, Call, Steps, Singles),
        Steps \== []
    ->  fan(Automaton, [Step|Steps], Fan),
        Move = call(Production, Nonterminal, Call, Fan)
    ;   Move = Single,
        Singles = Singles0
    ),
    shared_calls(Singles, Automaton, Moves).

same_call([Ahead-call(_, Nonterminal, Call, Step)|Moves], Ahead, Nonterminal, Call, [Step|Steps], Rest) :-
    !,
    same_call(Moves, Ahead, Nonterminal, Call, Steps, Rest).
same_call(Rest, _, _, _, [], Rest).

numbered_move(complete(Production, Nonterminal, Arguments), Automaton, Move) =>
    without_barrier(Arguments, Answer),
    term_number(Automaton, Answer, Category),
    Move = complete(Production, Nonterminal, Category).
numbered_move(empty_rule(Production, Arguments, Head, Prefix, Variables), Automaton, Move) =>
    Arguments = Head,
    state_number(Automaton, Prefix, Variables, Target),
    Move = empty_rule(Production, Prefix, Target).
numbered_move(call(Production, Nonterminal, Passed, Step), Automaton, Move) =>
    Automaton = automaton(Module, _),
    passed_arguments(Passed, Module, Arguments),
    term_number(Automaton, Arguments, Call),
    Move = call(Production, Nonterminal, Call, Step).
numbered_move(Plain, _, Move) =>
    Move = Plain.

%!  transition(+Automaton, +State, +Step, +Category, -Target) is semidet.
%
%   A step has the number of the prefix to which it leads. Most fail, so the state comes last: its clause
%   is then given up at the first clash, and never copied. A category meets many states in a row, so it
%   begins the key.

transition(_, State, Step, 0, Step) :-
    State >= 0,
    !.
transition(Automaton, State, Step, Category, Target) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, step(Category, Step, State), Target)
    ->  true
    ;   numbered_term(Automaton, Category, Arguments),
        (   Module:step(Step, Arguments, Variables0, Prefix, Variables),
            numbered_state(Automaton, State, _, Variables0)
        ->  state_number(Automaton, Prefix, Variables, Target)
        ;   Target = none
        ),
        trie_insert(Trie, step(Category, Step, State), Target)
    ),
    Target \== none.

%!  fan(+Automaton, +Steps, -Fan) is det.
%!  fan_step(+Automaton, +Fan, +Category, -Step) is nondet.
%
%   A fan is a negative number for several steps over one nonterminal. Which of them a category may take
%   is found once for all states: a verb fits few of the frames that wait for it.

fan(Automaton, Steps, Fan) :-
    term_number(Automaton, Steps, Fan).

fan_step(Automaton, Fan, Category, Step) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, fan(Category, Fan), Steps)
    ->  true
    ;   numbered_term(Automaton, Fan, All),
        numbered_term(Automaton, Category, Arguments),
        findall(Each, ( '$member'(Each, All), Module:step(Each, Arguments, _, _, _) ), Steps),
        trie_insert(Trie, fan(Category, Fan), Steps)
    ),
    '$member'(Step, Steps).

%!  project(+Automaton, +Symbol, +Category, -Prefix, -Target) is nondet.
%
%   Left-corner projection: Target is a state of the bottom-up tree that begins with this constituent or word.

project(Automaton, Symbol, Category, Prefix, Target) :-
    Automaton = automaton(Module, Trie),
    (   trie_lookup(Trie, project(Symbol, Category), Targets)
    ->  true
    ;   (   Module:projected(Symbol)
        ->  true
        ;   ask(projected, Symbol)
        ),
        numbered_term(Automaton, Category, Arguments),
        findall(Prefix-State,
                ( Module:projection(Symbol, Arguments, Prefix, Variables),
                  state_number(Automaton, Prefix, Variables, State)
                ),
                Targets),
        trie_insert(Trie, project(Symbol, Category), Targets)
    ),
    '$member'(Prefix-Target, Targets).

%!  proof(+Automaton, +Setting, +State, +Step, +Token, -Solution, -Target) is nondet.

proof(Automaton, Setting, State, Step, Token, solution(Rank, Plain), Target) :-
    Automaton = automaton(Module, _),
    numbered_state(Automaton, State, _, Variables0),
    Module:goal(Step, Goal, Search, Token, Variables0, Prefix, Variables),
    solution(Search, Module, Setting, Goal, Rank),
    (   acyclic_term(Goal)
    ->  copy_term_nat(Goal, Plain)
    ;   throw(depth_first)
    ),
    state_number(Automaton, Prefix, Variables, Target).
