:- module(pydcg_parse,
          [ parse/5,                    % +Module, +Start, +Packed, +Sandboxed, -Answer
            values/5,                   % +Module, +Start, +Packed, +Sandboxed, -Answer
            count/5,                    % +Module, +Start, +Packed, +Sandboxed, -Answer
            count_and_values/5,         % +Module, +Start, +Packed, +Sandboxed, -Answer
            within/3,                   % +Inferences, :Goal, -Answer
            solve/3                     % +Module, +Start, -Answer
          ]).
:- set_module(base(system)).
:- use_module(pydcg_autoload, []).
:- use_module(pydcg_calls, []).
:- use_module(pydcg_cursors).
:- use_module(pydcg_higher, []).
:- use_module(pydcg_long, [reserve/2]).
:- use_module(pydcg_terms).
:- use_module(pydcg_trees).

/** <module> The queries of the depth-first parser

A start is a term start(Tokens, Variables, Events, Goal). Two global variables are shared with
pydcg_left: the number of parses so far, and whether one of them could have gone round a cycle.
*/

%!  parse(+Module, +Start, +Packed, +Sandboxed, -Answer) is multi.
%
%   Answer is `Steps Codes Terms` for each parse, then `cycle` if there was one, then `Steps`.

parse(Module, start(Tokens, Variables, Events, Goal), Packed, Sandboxed, Answer) :-
    (   begin(Packed, 8, Tokens),
        call(Module:Goal),
        tally,
        steps(Steps),
        tree_codes(Events, Sandboxed, Codes, Terms),
        '$append'(Variables, Terms, All),
        terms_text(All, Text),
        integers_text(Codes, CodesText),
        atomics_to_string([Steps, ' ', CodesText, ' ', Text], Answer)
    ;   ending(Answer)
    ).

%!  values(+Module, +Start, +Packed, +Sandboxed, -Answer) is multi.
%
%   The same with `Steps Terms`, the values alone. Constraints may be on variables that only the tree
%   shows, so a parse that leaves any is `Steps constrained`.

values(Module, start(Tokens, Variables, _, Goal), Packed, _, Answer) :-
    (   begin(Packed, Tokens),
        call_residue_vars(Module:Goal, Constrained),
        tally,
        steps(Steps),
        values_text(Variables, Constrained, Text),
        atomics_to_string([Steps, ' ', Text], Answer)
    ;   ending(Answer)
    ).

values_text(Variables, [], Text) => terms_text(Variables, Text).
values_text(_, _, Text) => Text = constrained.

ending(cycle) :-
    nb_getval('$pydcg_cycle', true).
ending(Steps) :-
    steps(Steps).

%!  count(+Module, +Start, +Packed, +Sandboxed, -Answer) is det.
%
%   Answer is the number of parses, or `cycle`, and then the steps taken.

count(Module, start(Tokens, _, _, Goal), Packed, _, Answer) :-
    begin(Packed, Tokens),
    ignore(( call(Module:Goal),
             tally,
             nb_getval('$pydcg_cycle', true)
           )),
    (   nb_getval('$pydcg_cycle', true)
    ->  Count = cycle
    ;   nb_getval('$pydcg_parses', Count)
    ),
    steps(Steps),
    format(string(Answer), '~w ~d', [Count, Steps]).

%!  count_and_values(+Module, +Start, +Packed, +Sandboxed, -Answer) is det.
%
%   Like count/5, but the values of the first parse follow, as values/5 gives them.

count_and_values(Module, start(Tokens, Variables, Events, Goal), Packed, Sandboxed, Answer) :-
    First = first(""),
    Keeping = ( call_residue_vars(Goal, Constrained), pydcg_parse:keep(First, Variables, Constrained) ),
    count(Module, start(Tokens, Variables, Events, Keeping), Packed, Sandboxed, Counted),
    arg(1, First, Text),
    atomics_to_string([Counted, ' ', Text], Answer).

keep(First, Variables, Constrained), arg(1, First, "") =>
    values_text(Variables, Constrained, Text),
    nb_setarg(1, First, Text).
keep(_, _, _) => true.

%!  within(+Inferences, :Goal, -Answer) is nondet.
%
%   The answers of call(Goal, Answer). If they take more inferences than that, the last is `exceeded`.
%   The count decides, since a grammar may catch the exception that is meant to stop it.

within(Inferences, Goal, Answer) :-
    statistics(inferences, Before),
    call_with_inference_limit(call(Goal, Answer0), Inferences, _),
    statistics(inferences, After),
    (   After-Before >= Inferences
    ->  !,
        Answer = exceeded
    ;   Answer = Answer0
    ).

begin(Packed, Tokens) :-
    begin(Packed, 1, Tokens).

begin(Packed, Weight, Tokens) :-
    reserve(Packed, Weight),
    tokens(Packed, Tokens),
    begin.

begin :-
    statistics(inferences, Inferences),
    nb_setval('$pydcg_inferences', Inferences),
    nb_setval('$pydcg_parses', 0),
    nb_setval('$pydcg_cycle', false).

tally :-
    nb_getval('$pydcg_parses', Count0),
    succ(Count0, Count),
    nb_linkval('$pydcg_parses', Count).

steps(Steps) :-
    statistics(inferences, Inferences),
    nb_getval('$pydcg_inferences', Before),
    Steps is Inferences-Before.

%!  solve(+Module, +Start, -Answer) is nondet.
%
%   Answer holds the values of the variables, for each solution of the goal.

solve(Module, start(_, Variables, _, Goal), Answer) :-
    expand_goal(Goal, Expanded),
    call(Module:Expanded),
    terms_text(Variables, Answer).
