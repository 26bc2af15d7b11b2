:- module(pydcg_restriction,
          [ passed_arguments/2,         % +Passed, -Arguments
            without_barrier/2,          % +Arguments, -Answer
            restricted/2,               % +Arguments, -Restricted
            solution/5                  % +Search, +Module, +Mode, ?Goal, -Rank
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> What keeps the chart finite

Calls are made more general where that cannot lose an answer (Shieber 1985), and a search that outruns
its allowance is given up, so that pydcg/grammar/tables/deepening.py can try another way.
*/

restriction_depth(2).
fillers_searched(16).
inferences_per_answer(50).

%!  passed_arguments(+Passed, -Arguments) is det.
%
%   A filler list is cut at the first cell that the callee cannot lift, so that all islands look alike.
%   Reach holds Name/Arity-Lifts for each symbol that it can lift only so often.

passed_arguments(plain(Arguments), Arguments).
passed_arguments(fillers(Fillers, Reach, Visible, Arguments), Arguments) :-
    fillers_searched(Most),
    within_reach(Fillers, Reach, Most, Visible).

within_reach(Fillers, Reach0, Left, Visible) :-
    nonvar(Fillers),
    Fillers = x(Mode, Symbol, Below),
    succ(Fewer, Left),
    !,
    (   lift(Symbol, Reach0, Reach)
    ->  Visible = x(Mode, Symbol, Rest),
        within_reach(Below, Reach, Fewer, Rest)
    ;   Visible = x(Mode, '$barrier', _)
    ).
within_reach(Fillers, _, _, Fillers).

lift(Symbol, Reach0, Reach) :-
    Symbol \== [],
    Symbol \== '$barrier',
    (   nonvar(Symbol),
        functor(Symbol, Name, Arity),
        memberchk(Name/Arity-Lifts, Reach0)
    ->  succ(Fewer, Lifts),
        Reach = [Name/Arity-Fewer|Reach0]
    ;   Reach = Reach0
    ).

%!  without_barrier(+Arguments, -Answer) is det.
%
%   The answer has a variable where the call had a barrier, and so fits every caller's filler list.

without_barrier(Arguments, Answer) :-
    acyclic_term(Arguments),
    !,
    Arguments =.. [Name|Terms0],
    unbarred_all(Terms0, _, Terms),
    Answer =.. [Name|Terms].
without_barrier(Arguments, Arguments).

unbarred_all([], _, []).
unbarred_all([Term0|Terms0], Hole, [Term|Terms]) :-
    unbarred(Term0, Hole, Term),
    unbarred_all(Terms0, Hole, Terms).

unbarred(Fillers0, Hole, Fillers) :-
    nonvar(Fillers0),
    Fillers0 = x(Mode, Symbol, Below),
    !,
    (   Symbol == '$barrier'
    ->  Fillers = x(Mode, Hole, Below)
    ;   Fillers = x(Mode, Symbol, Rest),
        unbarred(Below, Hole, Rest)
    ).
unbarred(Term, _, Term).

%!  restricted(+Arguments, -Restricted) is det.
%
%   Restricted is more general, and one of finitely many.

restricted(Arguments, Restricted) :-
    restriction_depth(Depth),
    restricted(Depth, Arguments, Restricted).

restricted(Depth, Term, Restricted) :-
    (   \+ compound(Term)
    ->  Restricted = Term
    ;   Depth >= 0
    ->  compound_name_arguments(Term, Name, Arguments0),
        Inner is Depth-1,
        restricted_all(Arguments0, Inner, Arguments),
        compound_name_arguments(Restricted, Name, Arguments)
    ;   true
    ).

restricted_all([], _, []).
restricted_all([Term0|Terms0], Depth, [Term|Terms]) :-
    restricted(Depth, Term0, Term),
    restricted_all(Terms0, Depth, Terms).

%!  solution(+Search, +Module, +Mode, ?Goal, -Rank) is nondet.
%
%   Search is finite(Call) or recursive(Call, Production), where Call shares the arguments of Goal.
%   An exact goal is as instantiated as it will ever be, so no other attempt could end it sooner.

solution(finite(Call), Module, _, Goal, Rank) :-
    findall(Goal, Module:Call, Goals),
    ranked(Goals, 0, Goal, Rank).
solution(recursive(Call, _), Module, mode(true, _), Goal, Rank) :-
    solution(finite(Call), Module, _, Goal, Rank).
solution(recursive(Call, Production), Module, mode(false, Allowance), Goal, Rank) :-
    inferences_per_answer(Each),
    Inferences is Allowance*Each,
    call_with_inference_limit(once(findnsols(Allowance, Goal, Module:Call, Goals)), Inferences, Outcome),
    (   Outcome \== inference_limit_exceeded,
        \+ length(Goals, Allowance)
    ->  ranked(Goals, 0, Goal, Rank)
    ;   throw(runaway(Production, goal, false))
    ).

ranked([First|Others], Rank0, Goal, Rank) :-
    (   Goal = First,
        Rank = Rank0
    ;   Next is Rank0+1,
        ranked(Others, Next, Goal, Rank)
    ).
