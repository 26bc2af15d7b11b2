:- module(pydcg_long,
          [ sparing/2,                  % :Goal, -Answer
            reserve/1,                  % +Packed
            reserve/2,                  % +Packed, +Weight
            roomy/0,
            item/1,                     % :Goal
            literal/3                   % +Body, ?S, -Tokens
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> What makes long input cheap

A grammar without cuts leaves choice points all along its input, and they take far more memory than
the input does. So once the stack is large, each item of a repetition trades all of its own for one,
which runs it again and skips its first solution (recomputation):

    rows([R|Rs]) --> row(R), rows(Rs).

    rows([R|Rs], S0, S) :- ( roomy -> row(R, S0, S1) ; item(row(R, S0, S1)) ), rows(Rs, S1, S).

The solutions and their order are the same. pydcg/compiler/tuning.py finds the items.
*/

:- meta_predicate sparing(1, -), item(0).

%!  sparing(:Goal, -Answer) is nondet.
%
%   Run a query that has no side effects, so that its items may be run again. The bound on the reruns
%   that one may be inside keeps the cost linear however deeply items nest.

sparing(Goal, Answer) :-
    b_setval('$pydcg_reruns', 2),
    call(Goal, Answer).

%!  reserve(+Packed) is det.
%!  reserve(+Packed, +Weight) is det.
%
%   Grow the stacks for a long text in one step, while they are empty: doubling them when they are full
%   takes as long as the parse. Memory that is never written to costs nothing. Weight is 1 for a run
%   that finds only values, and more for one that builds a tree.

reserve(Packed) :-
    reserve(Packed, 1).

reserve(Packed, Weight) :-
    arg(1, Packed, Text),
    string(Text),
    string_length(Text, Length),
    Length > 20 000,
    !,
    current_prolog_flag(stack_limit, Bytes),
    Cells is min(Length*Weight, Bytes//512),
    Sizes = [global-10, local-2, trail-2],
    findall(Stack-Old, ( '$member'(Stack-_, Sizes), prolog_stack_property(Stack, min_free(Old)) ), Olds),
    forall('$member'(Stack-Share, Sizes), ( Free is Cells*Share, set_prolog_stack(Stack, min_free(Free)) )),
    garbage_collect,
    forall('$member'(Stack-Old, Olds), set_prolog_stack(Stack, min_free(Old))).
reserve(_, _).

%!  roomy is semidet.
%
%   The local stack holds less than a quarter of a million words.

roomy :-
    prolog_current_frame(Frame),
    Frame < 250 000.

%!  item(:Goal) is nondet.
%
%   As call(Goal), but with at most one choice point after the first solution.

item(Goal) :-
    nb_current('$pydcg_reruns', Reruns),
    integer(Reruns),
    Reruns > 0,
    !,
    nb_getval('$pydcg_parses', Parses),
    State = state(none),
    (   first_solution(Goal, Left),
        (   Left == none
        ->  !
        ;   nb_setarg(1, State, more)
        )
    ;   arg(1, State, more),
        later_solution(Goal, Reruns, Parses)
    ).
item(Goal) :-
    call(Goal).

first_solution(Goal, Left) :-
    prolog_current_choice(Before),
    call(Goal),
    prolog_current_choice(After),
    !,
    (   Before == After
    ->  Left = none
    ;   Left = some
    ).

%   On the way to the first solution the count of parses is what it was then, since pydcg_left reads it.

later_solution(Goal, Reruns, ParsesThen) :-
    nb_getval('$pydcg_parses', Parses),
    nb_setval('$pydcg_parses', ParsesThen),
    Fewer is Reruns-1,
    b_setval('$pydcg_reruns', Fewer),
    State = state(first),
    call(Goal),
    (   arg(1, State, first)
    ->  nb_setarg(1, State, later),
        nb_setval('$pydcg_parses', Parses),
        fail
    ;   b_setval('$pydcg_reruns', Reruns)
    ).

%!  literal(+Body, ?S, -Tokens) is semidet.
%
%   Body is a string or a list, and Tokens is its tokens followed by S. phrase/3 would translate it anew
%   at each call of a rule like `token(T) --> T, blanks`.

literal(Body, S, Tokens) :-
    (   string(Body)
    ->  string_codes(Body, Codes),
        '$append'(Codes, S, Tokens)
    ;   is_list(Body),
        '$append'(Body, S, Tokens)
    ).

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2.

sandbox:safe_primitive(pydcg_long:roomy).
sandbox:safe_primitive(pydcg_long:literal(_, _, _)).
sandbox:safe_meta(pydcg_long:item(Goal), [Goal]).
