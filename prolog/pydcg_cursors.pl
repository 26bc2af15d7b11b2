:- module(pydcg_cursors,
          [ open_cursor/5,              % +Id, +Module, +Megabytes, +Skip, :Goal
            cursor_batch/3,             % +Id, +Size, -Status
            resume_cursor/2,            % +Id, +Reply
            close_cursor/1,             % +Id
            close_cursors/1,            % +Module
            give_answer/1,              % +Text
            limit_memory/1              % +Megabytes
          ]).
:- set_module(base(system)).
:- use_module(pydcg_channel).
:- use_module(pydcg_errors).
:- use_module(pydcg_globals).
:- use_module(pydcg_modules).

/** <module> Queries that give their answers on demand

Each runs in an engine, so any number can be half-way at once. Only the most recently used are
kept: Python opens a query again when it is told that its cursor has gone.
*/

:- dynamic
    cursor/3,                           % Id, Module, Engine; least recently used first
    unwanted/2,                         % Engine, Answers that Python has had already
    waiting/1,                          % Engine, which has called Python
    reusable/1,                         % Engine
    spare/1.                            % Engine, reusable and idle

%!  leaves_no_trace(+Goal) is semidet.
%
%   Goal has one answer, besides those of give_answer/1, and changes nothing in its engine. Such goals take
%   turns in one engine, since growing the stacks of a new one can take as long as the query.

:- multifile leaves_no_trace/1.

max_cursors(128).
seconds_per_batch(0.02).
largest_spare(40_000_000).              % bytes

%!  open_cursor(+Id, +Module, +Megabytes, +Skip, :Goal) is det.
%
%   The answers are the texts of call(Goal, Text), less the first Skip.

open_cursor(Id, Module, Megabytes, Skip, Goal) :-
    close_cursor(Id),
    make_room,
    engine_for(Module, Megabytes, Goal, Engine),
    assertz(cursor(Id, Module, Engine)),
    skip_answers(Engine, Skip).

engine_for(Module, Megabytes, Goal, Engine) :-
    leaves_no_trace(Goal),
    !,
    (   retract(spare(Engine))
    ->  true
    ;   engine_create(Reply, replies(Reply), Engine),
        assertz(reusable(Engine))
    ),
    engine_post(Engine, query(Module, Megabytes, Goal)).
engine_for(Module, Megabytes, Goal, Engine) :-
    engine_create(Reply, reply(Module, Megabytes, Goal, Reply), Engine).

% A query that waits for Python goes last: its function may be what opens all the others.
make_room :-
    max_cursors(Max),
    predicate_property(cursor(_, _, _), number_of_clauses(Count)),
    Count >= Max,
    (   cursor(Oldest, _, Engine),
        \+ waiting(Engine)
    ;   cursor(Oldest, _, _)
    ),
    !,
    close_cursor(Oldest).
make_room.

skip_answers(_, 0) :-
    !.
skip_answers(Engine, Count) :-
    assertz(unwanted(Engine, Count)).

%!  resume_cursor(+Id, +Reply) is det.
%
%   Hand Python's reply to the query that called it (pydcg_python.pl).

resume_cursor(Id, Reply) :-
    (   cursor(Id, _, Engine)
    ->  retractall(waiting(Engine)),
        engine_post(Engine, Reply)
    ;   true
    ).

%   What runs inside the engine.

replies(Reply) :-
    repeat,
    limit_memory(0),                    % the last query's limit may leave no room to fetch this one
    engine_fetch(query(Module, Megabytes, Goal)),
    once(reply(Module, Megabytes, only_answer(Goal), Reply)).

only_answer(Goal, Text) :-
    call(Goal, Text),
    !.

reply(Module, Megabytes, Goal, Reply) :-
    limit_memory(Megabytes),
    '$set_source_module'(Module),
    '$set_typein_module'(Module),
    restore_globals(Module),
    (   catch(answer(Goal, Reply), Exception, failure(Exception, Reply))
    ;   Reply = done
    ),
    save_globals(Module),
    (   true
    ;   restore_globals(Module),
        fail
    ).

answer(Goal, Reply) :-
    call_cleanup(call(Goal, Text), Last = true),
    (   Last == true
    ->  Reply = last(Text)
    ;   Reply = answer(Text)
    ).

failure(Exception, stopped) :-
    Exception == '$pydcg_stop',
    !.
failure(Exception, raised(Number, Text)) :-
    subsumes_term(error(python_error(_, _), _), Exception),
    Exception = error(python_error(Number, _), _),
    integer(Number),
    !,
    fault_text(Exception, Text).
failure(Exception, error(Text)) :-
    fault_text(Exception, Text).

%!  give_answer(+Text) is det.
%
%   From within a query, give an answer without leaving the goal.

give_answer(Text) :-
    engine_yield(answer(Text)).

%!  limit_memory(+Megabytes) is det.
%
%   Bound the stacks and the tables of the running engine, 0 meaning no limit. Prolog lets a used engine
%   shrink to less than a new one takes, and an overflow then ends the process, for want of room to report it.

limit_memory(Megabytes) :-
    Megabytes > 0,
    Megabytes < 0.125,
    !,
    throw(error(resource_error(memory), _)).
limit_memory(Megabytes) :-
    (   Megabytes > 0
    ->  Bytes is ceiling(min(Megabytes, 1<<24) * (1<<20))
    ;   Bytes is 1<<44
    ),
    catch(set_prolog_flag(stack_limit, Bytes),
          error(permission_error(_, _, _), _),          % more than that is in use already
          throw(error(resource_error(memory), _))),
    set_prolog_flag(table_space, Bytes),
    % In 9.2.9 a new engine has room for no big integer at all.
    (   current_prolog_flag(max_integer_size, 0)
    ->  set_prolog_flag(max_integer_size, infinite)
    ;   true
    ).

%!  cursor_batch(+Id, +Size, -Status) is det.
%
%   Write up to Size answers, fewer if they are slow. Status is `more`, `done`, `stopped`
%   or error(Text). A cursor that has been closed counts as stopped.
%
%   A call to Python ends the reply. Mostly the next request resumes this very cursor, and is served on
%   the spot. If another comes first, Status is overtaken(Request).

cursor_batch(Id, Size, Status) :-
    retract(cursor(Id, Module, Engine)),
    !,
    with_operators(Module, batch(Size, Id-Engine, Status)),
    (   ( Status = more ; Status = overtaken(_) )
    ->  assertz(cursor(Id, Module, Engine))
    ;   Status == done,
        worth_keeping(Engine)
    ->  assertz(spare(Engine))
    ;   destroy(Engine)
    ).
cursor_batch(_, _, stopped).

worth_keeping(Engine) :-
    reusable(Engine),
    \+ spare(_),
    \+ unwanted(Engine, _),
    thread_property(Engine, size(Bytes)),
    largest_spare(Most),
    Bytes =< Most.

batch(Size, Cursor, Status) :-
    get_time(Now),
    batch(Size, Cursor, Now, Status).

batch(Size, Cursor, Began, Status) :-
    Cursor = _-Engine,
    next_reply(Engine, Reply),
    (   Reply = answer(Text)
    ->  write_line(a, Text),
        rest_of_batch(Size, Cursor, Began, Status)
    ;   Reply = last(Text)
    ->  write_line(a, Text),
        Status = done
    ;   Reply = python(Question)
    ->  call_python(Question, Request),
        after_call(Request, Cursor, Status)
    ;   Reply = raised(Number, Text)
    ->  write_line(r, Number),
        Status = error(Text)
    ;   Status = Reply
    ).

rest_of_batch(Size, Cursor, Began, Status) :-
    succ(Left, Size),
    Left > 0,
    get_time(Now),
    seconds_per_batch(Seconds),
    Now < Began+Seconds,
    !,
    flush_lines,                        % the next answer may never come
    batch(Left, Cursor, Began, Status).
rest_of_batch(_, _, _, more).

after_call(_-go_on(resume(Id, Size, Reply)), Id-Engine, Status) :-
    !,
    engine_post(Engine, Reply),
    batch(Size, Id-Engine, Status).
after_call(Request, _-Engine, overtaken(Request)) :-
    assertz(waiting(Engine)).

next_reply(Engine, Reply) :-
    (   catch(engine_next(Engine, Reply0), Exception, failure(Exception, Reply0))
    ->  wanted(Reply0, Engine, Reply)
    ;   Reply = done
    ).

wanted(answer(_), Engine, Reply), retract(unwanted(Engine, Count)) =>
    Left is Count-1,
    skip_answers(Engine, Left),
    next_reply(Engine, Reply).
wanted(last(_), Engine, Reply), unwanted(Engine, _) =>
    Reply = done.
wanted(Reply0, _, Reply) =>
    Reply = Reply0.

%!  close_cursor(+Id) is det.
%!  close_cursors(+Module) is det.

close_cursor(Id) :-
    forall(retract(cursor(Id, _, Engine)), destroy(Engine)).

close_cursors(Module) :-
    forall(retract(cursor(_, Module, Engine)), destroy(Engine)).

destroy(Engine) :-
    retractall(unwanted(Engine, _)),
    retractall(waiting(Engine)),
    retractall(reusable(Engine)),
    catch(engine_destroy(Engine), _, true).
