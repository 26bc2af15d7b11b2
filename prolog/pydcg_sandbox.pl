:- module(pydcg_sandbox,
          [ approve/3,                  % +Module, +Start, -Answer
            approve_call/2,             % +Closure, +Extra
            refusal/2                   % +Error, -Refusal
          ]).
:- set_module(base(system)).
:- use_module(library(lists), [append/3]).
:- use_module(library(sandbox), [safe_goal/1]).
:- use_module(pydcg_calls).
:- use_module(pydcg_left, []).
:- use_module(pydcg_modules, []).
:- use_module(pydcg_trace, []).

/** <module> library(sandbox), taught about the code that pydcg generates

The goal that is checked is the goal that will run. Beyond the library's own list, a grammar may
print, which only reaches stderr, and set global variables, which are its own.
*/

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2, sandbox:safe_global_variable/1.

sandbox:safe_primitive(write(_)).
sandbox:safe_primitive(writeq(_)).
sandbox:safe_primitive(write_canonical(_)).
sandbox:safe_primitive(put_char(_)).
sandbox:safe_primitive(nl).
sandbox:safe_primitive(system:tab(_)).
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
sandbox:safe_meta(pydcg_calls:any_words(_, _, _, _), []).

rule_calls(Rules, [Module:call(Goal, _, _, _, _), Module:'$pydcg_corner'(_, _)]) :-
    known(Rules),
    Rules = rules(Module, Goal, _, _).

% The library takes an instantiation error as a request to try again with the caller's arguments.
known(Body) :-
    (   (   var(Body)
        ;   compound(Body), compound_name_arguments(Body, call, [Closure|_]), var(Closure)
        )
    ->  throw(error(instantiation_error, sandbox(Body, [])))
    ;   true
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

% A library that the sandbox lets a file load is trusted to load itself.
:- multifile user:prolog_load_file/2.

user:prolog_load_file(Module:library(Library), Options) :-
    current_prolog_flag(sandboxed_load, true),
    unsandboxed(load_files(Module:library(Library), Options)).

unsandboxed(Goal) :-
    setup_call_cleanup(set_prolog_flag(sandboxed_load, false),
                       once(Goal),
                       set_prolog_flag(sandboxed_load, true)).

% The library lets the condition of an `:- if` through.
approve_condition(Condition) :-
    (   current_prolog_flag(sandboxed_load, true)
    ->  prolog_load_context(module, Module),
        unsandboxed(approve_goal(Module, Condition))
    ;   true
    ).

:- '$wrap_predicate'('$expand':'$eval_if'(Condition), pydcg, _, Evaluate,
                     (pydcg_sandbox:approve_condition(Condition), Evaluate)).

% As a clause, the goal counts as being inside its module when our own predicates call back into it.
approve_goal(Module, Goal) :-
    setup_call_cleanup(
        assertz(Module:('$pydcg_start' :- Goal), Clause),
        catch(safe_goal(Module:'$pydcg_start'), Error, true),
        erase(Clause)),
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
refusal(_, _) =>
    fail.

% What is named is the outermost library predicate: shell/1, not whatever shell/1 is made of.
refused(Format, Chain, refused(Message, Name, Clauses)) :-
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
