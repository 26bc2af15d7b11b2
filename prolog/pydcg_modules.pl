:- module(pydcg_modules,
          [ take_step/3,                % +Step, +Module, -Warnings
            loading/0,
            note_message/2,             % +Term, +Kind
            destroy_module/1,           % +Module
            declare_missing/2,          % +Module, +Indicators
            note_operators/2,           % +Module, +Operators
            with_operators/2,           % +Module, :Goal
            note_compiled/2,            % +Module, +Counts
            as_compiled/2               % +Module, +Head
          ]).
:- set_module(base(system)).
:- use_module(pydcg_errors).
:- use_module(pydcg_globals).

/** <module> Loading grammars into modules, and freeing them
*/

:- meta_predicate with_operators(+, 0).

:- dynamic
    loading/0,
    message/2,                          % Exception, Places
    consulted/2,                        % Module, File
    operators/2,                        % Module, Operators
    compiled/3.                         % Head, Module, Generation

:- prolog_load_context(directory, Folder),
   assertz(user:file_search_path(pydcg, Folder)).

% A library such as apply_macros rewrites the goals of all that is loaded after it. A query or the
% autoloader may bring one into the shared worker, where no grammar has asked for it.
may_rewrite :-
    '$current_source_module'(Module),
    \+ module_property(Module, class(temporary)).

:- '$wrap_predicate'(system:goal_expansion(_, _), pydcg, _, Expand, (pydcg_modules:may_rewrite, Expand)).
:- '$wrap_predicate'(system:goal_expansion(_, _, _, _), pydcg, _, Expand,
                     (pydcg_modules:may_rewrite, Expand)).

%!  take_step(+Step, +Module, -Warnings:list) is det.
%
%   Do one of the things that set a module up. As in SWI-Prolog, a directive that goes wrong
%   is only a warning, unless it ran out of memory or the sandbox refused it.

take_step(Step, Module, Warnings) :-
    retractall(message(_, _)),
    restore_globals(Module),
    setup_call_cleanup(assertz(loading), catch(once(step(Step)), Ball, fail_with(Ball)), retractall(loading)),
    save_globals(Module),
    forall(( nb_current(Name, _), \+ sub_atom(Name, 0, _, _, $) ), nb_delete(Name)),
    retractall(pydcg_globals:seen(_, _)),
    forall(( message(Exception, Places), fatal(Exception) ),
           ( fault_text(Exception, Places, Text), throw(ended(error(Text))) )),
    findall(Text, ( message(Exception, Places), fault_text(Exception, Places, Text) ), Warnings).

% Whatever a directive throws is a fault, and is never taken for one of the worker's own balls.
fail_with(Ball) :-
    fault_text(Ball, Text),
    throw(ended(error(Text))).

fatal(error(resource_error(_), _)).
fatal(refused(_, _, _)).

step(create(Module)) :-
    set_module(Module:class(temporary)).
step(use(Library)) :-
    use_module(pydcg(Library), []).
step(install(Module, Text)) :-
    setup_call_cleanup(open_string(Text, In), assert_all(In, Module), close(In)).
step(consult(Module, File, Text, Sandboxed)) :-
    assertz(consulted(Module, File)),
    style_check(-singleton),
    style_check(-discontiguous),
    style_check(-no_effect),
    setup_call_cleanup(
        open_string(Text, In),
        load_files(Module:File, [stream(In), sandboxed(Sandboxed), silent(true)]),
        close(In)).
step(once(Goal)) :-
    call(Goal).

assert_all(In, Module) :-
    repeat,
    read_term(In, Clause, [module(pydcg_modules)]),
    (   Clause == end_of_file
    ->  !
    ;   assertz(Module:Clause),
        fail
    ).

:- multifile user:message_hook/3.

user:message_hook(Term, Kind, _) :-
    note_message(Term, Kind).

%!  note_message(+Term, +Kind) is semidet.
%
%   While loading, keep an error or a warning for the reply.

note_message(Term, Kind) :-
    loading,
    memberchk(Kind, [error, warning]),
    (   complaint(Term, Exception, Places)
    ->  assertz(message(Exception, Places))
    ;   true
    ).

complaint(ignored_weak_import(_, _), _, _) => fail.
complaint(goal_failed(directive, _), _, _), here(Places), message(_, Places) => fail.
complaint(initialization_error(_, Error, Place), Exception, Places) =>
    raised(Error, Exception),
    Places = [Place].
complaint(initialization_failure(_, Place), Exception, Places) =>
    Exception = printed(format('the initialization goal failed', [])),
    Places = [Place].
complaint(goal_failed(directive, _), Exception, Places) =>
    Exception = printed(format('the directive failed', [])),
    here(Places).
complaint(Term, Exception, Places) =>
    raised(Term, Exception),
    here(Places).

raised(Error, Exception), current_predicate(pydcg_sandbox:refusal/2), pydcg_sandbox:refusal(Error, Refusal) =>
    Exception = Refusal.
raised(error(resource_error(Resource), _), Exception) => Exception = error(resource_error(Resource), _).
raised(error(Formal, Context), Exception) => Exception = error(Formal, Context).
raised(unhandled_exception(Ball), Exception) => Exception = Ball.
raised(halted(Status), Exception) => Exception = halted(Status).
raised(Term, Exception) => Exception = printed(Term).

here(Places) :-
    findall(File:Line, source_location(File, Line), Places).

%!  release(+Module) is nondet.
%
%   A library frees what it keeps for a module that is about to be destroyed.

:- multifile release/1.

%!  destroy_module(+Module) is det.

destroy_module(Module) :-
    forall(release(Module), true),
    forget_globals(Module),
    retractall(compiled(_, Module, _)),
    retractall(operators(Module, _)),
    forall(retract(consulted(Module, File)), unload_file(File)),
    (   current_module(Module)
    ->  retractall(system:'$load_context_module'(_, Module, _)),
        '$destroy_module'(Module)
    ;   true
    ).

%!  declare_missing(+Module, +Indicators) is det.
%
%   Make the nonterminals that nothing defines fail, rather than raise an error.

declare_missing(Module, Indicators) :-
    forall(( '$member'(Name/Arity, Indicators),
             functor(Head, Name, Arity),
             \+ predicate_property(Module:Head, defined)
           ),
           dynamic(Module:Name/Arity)).

%!  note_operators(+Module, +Operators) is det.
%!  with_operators(+Module, :Goal) is semidet.
%
%   write/1 and its like use the operators of `user`, so a grammar's are lent to it while Goal runs.

note_operators(Module, Operators) :-
    assertz(operators(Module, Operators)).

with_operators(Module, Goal) :-
    operators(Module, Operators),
    !,
    setup_call_cleanup(push_operators(user:Operators, Undo), once(Goal), pop_operators(Undo)).
with_operators(_, Goal) :-
    once(Goal).

%!  note_compiled(+Module, +Counts) is det.
%
%   Counts pairs predicates' heads with the number of clauses that were compiled for them. Note those
%   that loading has neither added to nor rewritten.

note_compiled(Module, Counts) :-
    forall(( '$member'(Head-Count, Counts),
             \+ rewritten(Module, Head),
             predicate_property(Module:Head, number_of_clauses(Count)),
             predicate_property(Module:Head, last_modified_generation(Generation))
           ),
           assertz(compiled(Head, Module, Generation))).

rewritten(Module, Head) :-
    current_predicate(Module:'$pydcg_rewritten'/1),
    clause(Module:'$pydcg_rewritten'(Head), true).

%!  as_compiled(+Module, +Head) is semidet.
%
%   The predicate still has just the clauses that were compiled for it.

as_compiled(Module, Head) :-
    compiled(Head, Module, Generation),
    predicate_property(Module:Head, last_modified_generation(Generation)),
    !.
