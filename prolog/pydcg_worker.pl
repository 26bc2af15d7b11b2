:- module(pydcg_worker,
          [ serve/3                     % +In, +Out, +Codes
          ]).
:- set_module(base(system)).
:- use_module(pydcg_channel).
:- use_module(pydcg_cursors).
:- use_module(pydcg_errors).
:- use_module(pydcg_modules).
:- use_module(pydcg_terms, []).

/** <module> The loop that answers Python's requests
*/

%!  serve(+In, +Out, +Codes) is det.
%
%   Answer requests from one stream on the other, until the first is closed.
%   Codes is a list of Name-Code, for code/2.

serve(In, Out, Codes) :-
    forall('$member'(Name-Code, Codes), assertz(pydcg_terms:code(Name, Code))),
    open_channel(In, Out),
    take_charge,
    end_reply(done),
    repeat,
    read_request(Request),
    (   Request == end_of_file
    ->  !
    ;   respond(Request),
        fail
    ).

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

respond(Request) :-
    (   catch(handle(Request, Status), Exception, exception_status(Exception, Status))
    ->  true
    ;   exception_status(printed(format('a request to SWI-Prolog failed', [])), Status)
    ),
    (   Status = overtaken(Next)
    ->  respond(Next)
    ;   end_reply(Status)
    ).

exception_status(ended(last(_)), Status) => Status = done.
exception_status(ended(Reply), Status) => Status = Reply.
exception_status(Exception, Status) => fault_text(Exception, Text), Status = error(Text).

handle(unreadable(Error), _) :-
    throw(unreadable(Error)).
handle(_-Request, Status) :-
    accept(Request, Action),
    perform(Action, Status).

accept(request(Action, Garbage, Directory), Action) :-
    forall('$member'(Item, Garbage), free(Item)),
    follow_directory(Directory).
accept(go_on(Action), Action).

%!  pause(+Question, -Reply) is det.
%
%   In the middle of a step: call Python, and wait for the request reply(Reply).

:- public pause/2.

pause(Question, Reply) :-
    call_python(Question, _-Request),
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

%!  perform(+Action, -Status) is det.

perform(step(Step, Module, Megabytes), done) :-
    before_step(Module),
    setup_call_cleanup(limit_memory(Megabytes), take_step(Step, Module, Warnings), limit_memory(0)),
    forall('$member'(Warning, Warnings), write_line(w, Warning)).
perform(open(Id, Size, Module, Megabytes, Skip, Goal), Status) :-
    (   sandboxed
    ->  open_cursor(Id, Module, Megabytes, Skip, pydcg_sandbox:checked(Goal))
    ;   open_cursor(Id, Module, Megabytes, Skip, Goal)
    ),
    cursor_batch(Id, Size, Status).
perform(next(Id, Size), Status) :-
    cursor_batch(Id, Size, Status).
perform(resume(Id, Size, Reply), Status) :-
    resume_cursor(Id, Reply),
    cursor_batch(Id, Size, Status).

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
