:- module(pydcg_worker,
          [ serve/3                     % +In, +Out, +Codes
          ]).
:- set_module(base(system)).
:- use_module(pydcg_cursors).
:- use_module(pydcg_errors).
:- use_module(pydcg_modules).
:- use_module(pydcg_terms, [code/2]).

/** <module> The loop that answers Python's requests

A request is the term Number-request(Action, Garbage, Directory), or Number-go_on(Action) for a
query that has only paused. Its reply is made of lines, each starting with a letter: `a` for an
answer, `w` for a warning. It ends with a status line, whose letter is the code for `more`, `done`,
`stopped` or `error`, and a blank line.
*/

:- dynamic channel/2.                   % In, Out

%!  serve(+In, +Out, +Codes) is det.
%
%   Answer requests from one stream on the other, until the first is closed.
%   Codes is a list of Name-Code, for code/2.

serve(In, Out, Codes) :-
    forall('$member'(Name-Code, Codes), assertz(pydcg_terms:code(Name, Code))),
    prepare_stream(In),
    prepare_stream(Out),
    assertz(channel(In, Out)),
    take_charge,
    end_reply(Out, done),
    repeat,
    catch(read_term(In, Request, [module(pydcg_worker)]), Error, Request = unreadable(Error)),
    (   Request == end_of_file
    ->  !
    ;   respond(Request, Out),
        fail
    ).

prepare_stream(Stream) :-
    set_stream(Stream, encoding(utf8)),
    set_stream(Stream, newline(posix)),
    set_stream(Stream, buffer_size(65536)).

take_charge :-
    set_prolog_gc_thread(false),
    set_prolog_flag(encoding, utf8),
    set_prolog_flag(debug_on_error, false),
    set_stream(user_output, encoding(utf8)),
    set_stream(user_error, encoding(utf8)),
    prompt(_, ''),
    '$wrap_predicate'(system:halt(Status), pydcg, _, _, throw(halted(Status))),
    '$wrap_predicate'(system:abort, pydcg, _, _, throw(aborted)),
    '$wrap_predicate'(system:trace, pydcg, _, _, throw(unavailable(trace/0))).

%!  interrupt(+Number) is det.
%
%   From another thread: stop that request. Only a query is stopped, so a reply is never left
%   half-written, and a file never half-loaded.

:- public interrupt/1.

interrupt(Number) :-
    forall(( current_engine(Engine),
             catch(thread_property(Engine, status(running)), _, fail)
           ),
           catch(thread_signal(Engine, stop(Number)), _, true)).

% The engine may have paused first, and hear of this only when a later request resumes it.
stop(Number) :-
    (   get_flag('$pydcg_request', Number),
        \+ nb_current('$pydcg_autoloading', true)
    ->  throw('$pydcg_stop')
    ;   true
    ).

respond(Request, Out) :-
    (   catch(handle(Request, Out, Status), Exception, exception_status(Exception, Status))
    ->  true
    ;   exception_status(printed(format('a request to SWI-Prolog failed', [])), Status)
    ),
    catch(flush_output(user_output), _, true),
    end_reply(Out, Status).

exception_status(ended(last(_)), Status) => Status = done.
exception_status(ended(Reply), Status) => Status = Reply.
exception_status(Exception, Status) => fault_text(Exception, Text), Status = error(Text).

handle(unreadable(Error), _, _) :-
    throw(unreadable(Error)).
handle(Number-Request, Out, Status) :-
    accept(Number-Request, Action),
    perform(Action, Out, Status).

accept(Number-request(Action, Garbage, Directory), Action) :-
    !,
    set_flag('$pydcg_request', Number),
    forall('$member'(Item, Garbage), free(Item)),
    follow_directory(Directory).
accept(Number-go_on(Action), Action) :-
    set_flag('$pydcg_request', Number).

%!  pause(+Line, -Reply) is det.
%
%   In the middle of a step: end the reply so far with this line, and wait for the request reply(Reply).

:- public pause/2.

pause(Line, Reply) :-
    channel(In, Out),
    format(Out, '~w~n', [Line]),
    end_reply(Out, more),
    read_term(In, Request, [module(pydcg_worker)]),
    accept(Request, reply(Reply)).

free(cursor(Id)) :-
    close_cursor(Id).
free(module(Module)) :-
    close_cursors(Module),
    destroy_module(Module).

follow_directory(Directory) :-
    nb_current('$pydcg_directory', Directory),
    !.
follow_directory(Directory) :-
    nb_setval('$pydcg_directory', Directory),
    catch(working_directory(_, Directory), _, true).

%!  perform(+Action, +Out, -Status) is det.

perform(step(Step, Module, Megabytes), Out, done) :-
    before_step(Module),
    setup_call_cleanup(limit_memory(Megabytes), take_step(Step, Module, Warnings), limit_memory(0)),
    forall('$member'(Warning, Warnings), format(Out, 'w~w~n', [Warning])).
perform(open(Id, Size, Module, Megabytes, Skip, Goal), Out, Status) :-
    (   sandboxed
    ->  open_cursor(Id, Module, Megabytes, Skip, pydcg_sandbox:checked(Goal))
    ;   open_cursor(Id, Module, Megabytes, Skip, Goal)
    ),
    cursor_batch(Id, Size, Out, Status).
perform(next(Id, Size), Out, Status) :-
    cursor_batch(Id, Size, Out, Status).
perform(resume(Id, Size, Reply), Out, Status) :-
    resume_cursor(Id, Reply),
    cursor_batch(Id, Size, Out, Status).

sandboxed :-
    current_predicate(pydcg_guard:guarded/1),
    pydcg_guard:guarded(_).

% Further text may add to what has been checked, if the grammar has a hook that rewrites it.
before_step(Module) :-
    sandboxed,
    current_predicate(Module:term_expansion/Arity),
    functor(Hook, term_expansion, Arity),
    predicate_property(Module:Hook, implementation_module(Module)),
    !,
    pydcg_sandbox:forget_approvals,
    close_cursors(_).
before_step(_).

end_reply(Out, Status) :-
    status_line(Status, Name, Text),
    code(Name, Letter),
    format(Out, '~w~w~n~n', [Letter, Text]),
    flush_output(Out).

status_line(error(Message), Name, Text) => Name = error, Text = Message.
status_line(Status, Name, Text) => Name = Status, Text = ''.
