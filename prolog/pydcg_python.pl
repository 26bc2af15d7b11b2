:- module(pydcg_python,
          [ define/2,                   % +Module, +Indicators
            solve/1                     % +Goal
          ]).
:- set_module(base(system)).
:- use_module(pydcg_terms).

/** <module> Predicates that are Python functions

A call pauses the query's engine. Its cursor sends the question to Python, and posts the reply
(pydcg/swipl/callbacks.py). The worker is free in between, so the function may run queries of its own.

  | Question       | Means                                                     |
  | `Goal`         | begin to solve this goal                                  |
  | `N`            | go on with open call number N                             |

Any further terms in a question are the numbers of open calls that have been cut. A reply is
`Solutions-Then`, and Then is `done`, more(N), or raised(N, Message) for exception number N.
*/

:- thread_local cut/1.

%!  define(+Module, +Indicators) is det.

define(Module, Indicators) :-
    forall(( '$member'(Name/Arity, Indicators),
             functor(Head, Name, Arity)
           ),
           assertz(Module:(Head :- pydcg_python:solve(Head)))).

%!  solve(+Goal) is nondet.

solve(Goal) :-
    solutions(Goal, Goal).

solutions(Question, Goal) :-
    ask(Question, Goal, Solutions-Then),
    solution(Then, Solutions, Goal).

solution(done, Solutions, Goal) :-
    '$member'(Goal, Solutions).
solution(more(Call), Solutions, Goal) :-
    (   setup_call_catcher_cleanup(true, open_solution(Solutions, Goal), Why, note_cut(Why, Call))
    ;   solutions(Call, Goal)
    ).
solution(raised(Number, Message), Solutions, Goal) :-
    (   '$member'(Goal, Solutions)
    ;   functor(Goal, Name, Arity),
        throw(error(python_error(Number, Message), context(Name/Arity, _)))
    ).

% It never exits for the last time, so that a cut is noticed and Python can close its iterator.
open_solution(Solutions, Goal) :-
    (   '$member'(Goal, Solutions)
    ;   fail
    ).

note_cut(fail, _) :-
    !.
note_cut(_, Call) :-
    assertz(cut(Call)).

ask(Question, Goal, Reply) :-
    (   cut(_)
    ->  findall(Call, retract(cut(Call)), Cut)
    ;   Cut = []
    ),
    terms_text([Question|Cut], Text),
    exchange(Text, Goal, Reply).

% A directive runs in no engine, so the whole worker waits for Python.
exchange(Text, _, Reply) :-
    \+ engine_self(_),
    !,
    pydcg_worker:pause(Text, Reply).
exchange(Text, _, Reply) :-
    catch(engine_yield(python(Text)), error(permission_error(_, _, _), _), fail),
    !,
    engine_fetch(Reply).
exchange(_, Goal, _) :-
    functor(Goal, Name, Arity),
    Reason = 'a Python function cannot run inside with_output_to/2 or the like',
    throw(error(permission_error(call, procedure, Name/Arity), context(Name/Arity, Reason))).
