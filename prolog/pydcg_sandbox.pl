:- module(pydcg_sandbox,
          [ enter/1,                    % +Module
            approve/3,                  % +Module, +Start, -Answer
            approve_call/2,             % +Closure, +Extra
            checked/2,                  % +Job, -Answer
            forget_approvals/0,
            refusal/2                   % +Error, -Refusal
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [append/3]).
:- use_module(pydcg_calls).
:- use_module(pydcg_left, []).
:- use_module(pydcg_modules, [loading/0]).
:- use_module(pydcg_long, []).
:- use_module(pydcg_python, []).
:- use_module(pydcg_trace, []).
% Last, since from here on a predicate can be declared safe only once it has been defined.
:- use_module(library(sandbox), [safe_goal/1]).
:- use_module(pydcg_guard).

/** <module> library(sandbox), taught about the code that pydcg generates

The goal that is checked is the goal that will run. Beyond the library's own list, a grammar may
print, which only reaches stderr, and set global variables, which are its own. pydcg_guard
takes away what the library should not allow.
*/

:- dynamic approved/1.                  % the hash of a goal

approvals_kept(1024).

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2, sandbox:safe_global_variable/1.

sandbox:safe_primitive(write(_)).
sandbox:safe_primitive(writeq(_)).
sandbox:safe_primitive(write_canonical(_)).
sandbox:safe_primitive(put_char(_)).
sandbox:safe_primitive(nl).
sandbox:safe_primitive(system:tab(_)).
sandbox:safe_primitive('$tabling':first(_, _, _)).
sandbox:safe_primitive('$tabling':last(_, _, _)).
sandbox:safe_primitive('$tabling':min(_, _, _)).
sandbox:safe_primitive('$tabling':max(_, _, _)).
sandbox:safe_primitive('$tabling':sum(_, _, _)).
sandbox:safe_primitive(pydcg_left:seeding(_)).
sandbox:safe_primitive(pydcg_left:swap_caller(_, _)).
sandbox:safe_primitive(pydcg_python:solve(_)).
sandbox:safe_primitive(pydcg_modules:as_compiled(_, _)).

sandbox:safe_global_variable(Name) :-
    atom(Name),
    \+ sub_atom(Name, 0, _, _, $).

sandbox:safe_meta(pydcg_left:derive(Rules, _, _, _), Called) :-
    rule_calls(Rules, Called).
sandbox:safe_meta(pydcg_left:corner(Rules, _, _, _, _, _), Called) :-
    rule_calls(Rules, Called).
sandbox:safe_meta(pydcg_trace:traced(Module, _, _, _, Goal), [Module:Goal]).
sandbox:safe_meta(pydcg_calls:call_body(Body, Dialect, At0, At), [Module:Goal]) :-
    known(Body),
    must_be(ground, Dialect),
    arg(1, Dialect, Module),
    body_goal(Body, Dialect, At0, At, Goal).
sandbox:safe_meta(pydcg_furthest:failed_phrase(_, Body, _, Rest), [Module:call(phrase(Body, _, Rest))]) :-
    guarded(Module).
sandbox:safe_meta(pydcg_calls:any_words(_, _, _, _), []).

rule_calls(Rules, [Module:'$pydcg_corner'(_, _)|Calls]) :-
    known(Rules),
    Rules = rules(Module, Goal, _, _),
    known(Module),
    known(Goal),
    findall(Module:call(Each, _, _, _, _), translated(Module, Goal, Each), Calls).

% pydcg_left may run another translation of the rules in place of the one that it is given.
translated(_, Goal, Goal).
translated(Module, Goal, Other) :-
    Goal =.. [Name|Arguments],
    pydcg_left:translation(Name, OtherName),
    OtherName \== Name,
    length([_, _, _, _|Arguments], Arity),
    current_predicate(Module:OtherName/Arity),
    Other =.. [OtherName|Arguments].

% The library takes an instantiation error as a request to try again with the caller's arguments.
known(Body) :-
    (   (   var(Body)
        ;   compound(Body), compound_name_arguments(Body, call, [Closure|_]), var(Closure)
        )
    ->  throw(error(instantiation_error, sandbox(Body, [])))
    ;   true
    ).

%!  enter(+Module) is det.
%
%   Give this process over to Module's grammar, in the sandbox.

enter(Module) :-
    guard(Module),
    wrap('$expand':expand_goal(_, Expanded), Expand, expansion(Module, Expand, Expanded)).

% A query is expanded before it is called, perhaps by the grammar's own hooks.
expansion(Module, Expand, Expanded) :-
    (   \+ loading,
        '$current_source_module'(Module)
    ->  refusing(with_sandboxed_load(true, Expand)),
        approve_goal(Module, Expanded)
    ;   call(Expand)
    ).

%!  approve(+Module, +Start, -Answer) is det.
%
%   Throw a refusal unless everything that the start's goal can reach is safe.

approve(Module, start(_, _, _, Goal), approved) :-
    approve_goal(Module, Goal).

%!  approve_call(+Closure, +Extra) is det.
%
%   The same, for a closure that will be called with Extra more arguments.

approve_call(Module:Closure, Extra) :-
    length(Arguments, Extra),
    Goal =.. [call, Closure|Arguments],
    approve_goal(Module, Goal).

%!  checked(+Job, -Answer) is nondet.
%
%   Approve what a job will run of the grammar's, then run it. The worker does so for each query, whatever
%   Python has asked before: loaded again in a new process, a file need not come out the same.

checked(Job, Answer) :-
    (   entry(Job, Goal)
    ->  guarded(Module),
        approve_goal(Module, Goal)
    ;   true
    ),
    call(Job, Answer).

entry(start(_, _, _, Start), Goal) => Goal = Start.
entry(runner(_, Name, _, _, _), Goal) => functor(Goal, Name, 4).
entry(goals(Runner, _, _), Goal) => entry(Runner, Goal).
entry(_:Job, Goal), compound(Job) => arg(_, Job, Argument), entry(Argument, Goal).
entry(_, _) => fail.

approve_goal(Module, Goal) :-
    copy_term_nat(Module:Goal, Plain),
    variant_sha1(Plain, Hash),
    (   approved(Hash)
    ->  true
    ;   check(Module, Goal),
        remember(Hash)
    ).

remember(Hash) :-
    (   predicate_property(approved(_), number_of_clauses(Count)),
        approvals_kept(Count)
    ->  forget_approvals
    ;   true
    ),
    assertz(approved(Hash)).

%!  forget_approvals is det.

forget_approvals :-
    retractall(approved(_)).

% As a clause, the goal counts as being inside its module when our own predicates call back into it.
check(Module, _) :-
    \+ guarded(Module),
    !,
    throw(refused('the sandbox does not allow a goal outside its own module', :, [])).
check(Module, Goal) :-
    setup_call_cleanup(
        assertz(Module:('$pydcg_start' :- Goal), Clause),
        refusing(safe_goal(Module:'$pydcg_start')),
        erase(Clause)).

refusing(Goal) :-
    catch(Goal, Error, true),
    (   var(Error)
    ->  true
    ;   refusal(Error, Refusal)
    ->  throw(Refusal)
    ;   throw(Error)
    ).

%!  refusal(+Error, -Refusal) is semidet.
%
%   Error comes from the sandbox. Refusal is refused(Message, Name, Clauses): the name of what
%   was refused, and the clauses that lead to it.

refusal(refused(Message, Name, Clauses), Refusal) =>
    Refusal = refused(Message, Name, Clauses).
refusal(error(permission_error(call, sandboxed, Goal), sandbox(_, Parents)), Refusal) =>
    refused('the sandbox does not allow ~q', [Goal|Parents], Refusal).
refusal(error(existence_error(procedure, Goal), sandbox(_, Parents)), Refusal) =>
    refused('the sandbox cannot vouch for the unknown procedure ~q', [Goal|Parents], Refusal).
refusal(error(instantiation_error, sandbox(_, Parents)), Refusal) =>
    clauses(Parents, Clauses),
    Refusal = refused('the sandbox cannot tell in advance what will be called here', call, Clauses).
refusal(error(permission_error(_, sandboxed_directive, Directive), _), Refusal) =>
    (   Directive = (:- Goal)
    ->  true
    ;   Goal = Directive
    ),
    refused('the sandbox does not allow the directive ~q', [Goal], Refusal).
refusal(error(permission_error(_, sandboxed_clause, _), _), Refusal) =>
    Refusal = refused('the sandbox does not allow a clause for another module', :, []).
refusal(error(not_in_sandbox(What), _), Refusal) =>
    format(string(Message), 'the sandbox does not allow ~w', [What]),
    Refusal = refused(Message, [], []).
refusal(_, _) =>
    fail.

% What is named is the outermost library predicate: shell/1, not whatever shell/1 is made of,
% nor the findall/3 that it stands in.
refused(Format, [Culprit|Parents], refused(Message, Name, Clauses)) :-
    callers(Parents, Callers0),
    Chain = [Culprit|Callers0],
    (   append(_, [Goal, Caller|Callers], Chain),
        is_own(Caller)
    ->  clauses([Caller|Callers], Goal, Clauses)
    ;   append(_, [Goal], Chain)
    ->  Clauses = []
    ),
    strip_module(Goal, _, Plain),
    functor(Plain, Name, Arity),
    format(string(Message), Format, [Name/Arity]).

is_own(Module:Goal) :-
    atom(Module),
    callable(Goal),
    \+ predicate_property(Module:Goal, imported_from(_)),
    \+ predicate_property(Module:Goal, system),
    module_property(Module, class(Class)),
    memberchk(Class, [user, temporary]).

clauses(Parents, Clauses) :-
    clauses(Parents, call, Clauses).

%   For each caller, the clause that mentions what it called, or else its first.

clauses([], _, []).
clauses([Caller|Callers], Callee, Clauses) :-
    (   is_own(Caller),
        calling_clause(Caller, Callee, Clause)
    ->  Clauses = [Clause|Rest]
    ;   Clauses = Rest
    ),
    clauses(Callers, Caller, Rest).

calling_clause(Module:Caller, Callee, Clause) :-
    functor(Caller, Name, Arity),
    functor(Head, Name, Arity),
    strip_module(Callee, _, Plain),
    functor(Plain, Called, _),
    (   clause(Module:Head, Body, Clause),
        sub_term(Goal, Body),
        callable(Goal),
        functor(Goal, Called, _)
    ;   clause(Module:Head, _, Clause)
    ).
