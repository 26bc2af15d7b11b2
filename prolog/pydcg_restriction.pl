:- module(pydcg_restriction,
          [ passed_arguments/3,         % +Passed, +Module, -Arguments
            without_barrier/2,          % +Arguments, -Answer
            restricted/3,               % +Depth, +Arguments, -Restricted
            solution/5,                 % +Search, +Module, +Setting, ?Goal, -Rank
            given_up/2                  % +Exception, -Answer
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> What keeps the chart finite

Calls are made more general where that cannot lose an answer (Shieber 1985), and a search that exceeds
the bound of iterative deepening is given up. pydcg/grammar/tables explains both with examples, and its
constants are facts in the grammar's module. pydcg/grammar/extraposition.py defines the filler list, x/3.
*/

%!  passed_arguments(+Passed, +Module, -Arguments) is det.
%
%   A filler list is cut at the first entry that the callee cannot pop, so that all islands look alike.
%   Reach holds Name/Arity-Pops for each symbol that it can pop only so often.

passed_arguments(plain(Arguments), _, Arguments).
passed_arguments(fillers(Fillers, Reach, Visible, Arguments), Module, Arguments) :-
    Module:fillers_searched(Most),
    within_reach(Fillers, Reach, Most, Visible).

within_reach(Fillers, Reach0, Left, Visible) :-
    nonvar(Fillers),
    Fillers = x(Mode, Symbol, Below),
    succ(Fewer, Left),
    !,
    (   pop(Symbol, Reach0, Reach)
    ->  Visible = x(Mode, Symbol, Rest),
        within_reach(Below, Reach, Fewer, Rest)
    ;   Visible = x(Mode, '$barrier', _)
    ).
within_reach(Fillers, _, _, Fillers).

pop(Symbol, Reach0, Reach) :-
    Symbol \== [],
    Symbol \== '$barrier',
    (   nonvar(Symbol),
        functor(Symbol, Name, Arity),
        memberchk(Name/Arity-Pops, Reach0)
    ->  succ(Fewer, Pops),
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

%!  restricted(+Depth, +Arguments, -Restricted) is det.
%
%   Restricted is more general, and one of finitely many.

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

%!  solution(+Search, +Module, +Setting, ?Goal, -Rank) is nondet.
%
%   For a pure goal, Search is finite(Call) or recursive(Call, Production), where Call shares the arguments
%   of Goal. For any other it is prolog(Production). Setting is setting(Bound, Runner, Place), whose
%   last two pydcg_goals explains.

solution(finite(Call), Module, _, Goal, Rank) :-
    findall(Goal, Module:Call, Goals),
    ranked(Goals, 0, Goal, Rank).
solution(recursive(Call, Production), Module, setting(Bound, _, _), Goal, Rank) :-
    Module:inferences_per_answer(Each),
    Inferences is Bound*Each,
    call_with_inference_limit(once(findnsols(Bound, Goal, Module:Call, Goals)), Inferences, Outcome),
    (   Outcome \== inference_limit_exceeded,
        \+ length(Goals, Bound)
    ->  ranked(Goals, 0, Goal, Rank)
    ;   throw(exceeded(Production, goal, 0))
    ).
solution(prolog(Production), Module, setting(Bound, Runner, Place), Goal, Rank) :-
    Module:inferences_per_prolog_goal(Each),
    Inferences is Bound*Each,
    catch(pydcg_goals:goal_instances(Runner, Inferences, Place, Goal, Goals),
          too_long,
          throw(exceeded(Production, goal, 0))),
    ranked(Goals, 0, Goal, Rank).

ranked([First|Others], Rank0, Goal, Rank) :-
    (   Goal = First,
        Rank = Rank0
    ;   Next is Rank0+1,
        ranked(Others, Next, Goal, Rank)
    ).

%!  given_up(+Exception, -Answer) is det.
%
%   Answer is `depth_first` for what pydcg_goals throws, and for a cyclic term, which neither tries nor
%   clauses can hold. Any other exception is thrown again.

given_up(Exception, Answer), needs_depth_first(Exception) => Answer = depth_first.
given_up(Exception, _) => throw(Exception).

needs_depth_first(depth_first).
needs_depth_first(too_long).
needs_depth_first(error(type_error(acyclic_term, _), _)).
needs_depth_first(error(representation_error(acyclic_term), _)).
needs_depth_first(error(representation_error(cyclic_term), _)).
