:- module(pydcg_guard,
          [ guard/1,                    % +Module
            guarded/1,                  % ?Module
            callers/2,                  % +Parents, -Callers
            wrap/3,                     % +Head, -Original, :Body
            with_sandboxed_load/2       % +Boolean, :Goal
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [include/3, maplist/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(prolog_format), [format_types/2]).
:- use_module(library(sandbox), [safe_goal/1]).
:- use_module(pydcg_modules, [loading/0, note_message/2]).
:- use_module(pydcg_plain_messages).

/** <module> What library(sandbox) leaves open

The library follows a goal through the clauses that it can reach. That proves little if Prolog runs
the grammar's terms by some other way, or if goals and clauses change once they have been checked.
This module closes those ways, for the whole process, which therefore serves one grammar alone.
*/

:- meta_predicate wrap(+, -, 0), with_sandboxed_load(+, 0).
:- dynamic
    guarded/1,                          % Module
    trusted/1,                          % Module, which had an expansion hook before the grammar came
    vetted/2,                           % Hook, Generation
    rewrites/0.                         % an expansion hook of the grammar's has run

%!  guard(+Module) is det.
%
%   From now on, this process runs Module's grammar in the sandbox.

guard(Module) :-
    forall(( member(Name, [term_expansion, goal_expansion]),
             member(Arity, [2, 4]),
             functor(Hook, Name, Arity),
             hook_owner(system:Hook, Owner)
           ),
           assertz(trusted(Owner))),
    forall(watch(Head, Original, Body), wrap(Head, Original, Body)),
    assertz(guarded(Module)).

%!  wrap(+Head, -Original, :Body) is det.
%
%   Body runs in place of Head. If this version of SWI-Prolog has no such predicate, nothing is run.

wrap(Module:Head, Original, Body) :-
    (   current_predicate(_, Module:Head)
    ->  '$wrap_predicate'(Module:Head, pydcg_guard, _, Original, Body)
    ;   throw(refused('the sandbox does not work with this version of SWI-Prolog', [], []))
    ).

watch('$messages':print_message(Kind, Term), _, print_plainly(Kind, Term)).
watch('$messages':message_to_string(Term, Text), _, plain_message(Term, Text)).
watch(sandbox:safe_goal(Goal), Check, (check_hooks(Goal), Check)).
watch(sandbox:safe(Goal, Context, Parents, _, _), Check, (check_goal(Goal, Context, Parents), Check)).
watch(prolog:sandbox_allowed_directive(Directive), Check, (check_directive(Directive), Check)).
watch('$expand':allowed_expansion(Hook), _, check_expansion(Hook)).
watch('$expand':'$eval_if'(Condition), Evaluate, condition(Condition, Evaluate)).

print_plainly(Kind, Term) :-
    (   \+ \+ note_message(Term, Kind)
    ->  true
    ;   ( Kind == error ; Kind == warning )
    ->  plain_message(Term, Text),
        format(user_error, '~w: ~w~n', [Kind, Text])
    ;   true
    ).

refuse(What) :-
    throw(error(not_in_sandbox(What), _)).

%!  with_sandboxed_load(+Boolean, :Goal) is semidet.

with_sandboxed_load(Value, Goal) :-
    current_prolog_flag(sandboxed_load, Old),
    setup_call_cleanup(set_prolog_flag(sandboxed_load, Value),
                       once(Goal),
                       set_prolog_flag(sandboxed_load, Old)).


                 /*******************************
                 *             GOALS            *
                 *******************************/

%   Prolog calls these of its own accord, so they count as reachable from every goal.

hook('$table_update'(_, _, _, _)).      % the aggregates of `:- table p(_, lattice(Goal))`
hook(attr_portray_hook(_, _)).

check_hooks(Goal) :-
    guarded(Module),
    (   hook(Hook),
        Goal =@= Module:Hook
    ->  true
    ;   forall(( hook(Hook), current_predicate(_, Module:Hook) ), safe_goal(Module:Hook))
    ).

check_goal(Qualified, Context, Parents) :-
    strip_module(Context:Qualified, Module, Goal),
    (   rewrites,
        callable(Goal),
        trusts_compiler(Owner:Goal, Feature),
        predicate_property(Module:Goal, implementation_module(Owner))
    ->  format(atom(What), '~w in a grammar with expansion hooks', [Feature]),
        refuse(What)
    ;   callable(Goal),
        catch(forbidden(Goal, Module), unbound, throw(error(instantiation_error, sandbox(Goal, Parents)))),
        \+ own_predicate(Module:Goal),
        \+ written_by_library(Goal, Module, Parents)
    ->  throw(error(permission_error(call, sandboxed, Goal), sandbox(Module:Goal, Parents)))
    ;   true
    ).

%   These change or keep a term that they are passed, so only the compiler may write calls to them.
%   Python refuses a grammar that names them, but a hook could make the name up.

trusts_compiler(pydcg_left:corner(_, _, _, _, _, _), 'left recursion').
trusts_compiler(pydcg_left:swap_caller(_, _), 'left recursion').
trusts_compiler(pydcg_higher:logged(_, _, _, _, _), 'library(dcg/high_order)').
trusts_compiler(pydcg_higher:logged(_, _, _, _, _, _), 'library(dcg/high_order)').

own_predicate(Module:Goal) :-
    guarded(Module),
    predicate_property(Module:Goal, implementation_module(Module)),
    current_predicate(_, Module:Goal).

% A library may keep its own tables and counters, as long as the goal is not one that was handed to it.
written_by_library(Goal, Module, Parents) :-
    (   changes_clauses(Goal, _)
    ;   changes_terms(Goal)
    ),
    module_property(Module, class(Class)),
    memberchk(Class, [library, system]),
    callers(Parents, [Context:Caller|_]),
    predicate_property(Context:Caller, implementation_module(Module)),
    functor(Goal, Name, _),
    \+ ( sub_term(Handed, Caller), callable(Handed), functor(Handed, Name, _) ),
    !.

%!  callers(+Parents, -Callers) is det.
%
%   The predicates that lead to a goal, innermost first, less such as findall/3.

callers(Parents, Callers) :-
    include(subsumes_term(_:_), Parents, Callers).

forbidden(Goal, Module) :-
    changes_clauses(Goal, Clause),
    \+ ( guarded(Module), \+ ( nonvar(Clause), ( rule(Clause) ; reserved(Clause) ) ) ).
forbidden(Goal, _) :-
    changes_terms(Goal).
forbidden(Goal, _) :-
    loads(Goal, File, Options),
    \+ ( library_file(File), plain_loading(Goal, Options), \+ renames(Options, _) ).
forbidden(Goal, _) :-
    write_options(Goal, Options),
    \+ plain_options(Options).
forbidden(put_attr(_, Name, _), _) :-
    atom(Name),
    (   Name == freeze                  % its value is a goal
    ;   sub_atom(Name, 0, _, _, pydcg_), \+ guarded(Name)
    ).
forbidden(Goal, _) :-
    loading,                            % the goal would run after further clauses have been added
    delays(Goal).

changes_clauses(assert(Clause), Clause).
changes_clauses(asserta(Clause), Clause).
changes_clauses(assertz(Clause), Clause).
changes_clauses(retract(Clause), Clause).
changes_clauses(retractall(Clause), Clause).

rule(_ :- _).
rule(_ => _).
rule(?=>(_, _)).

% The term may be a goal that has been checked.
changes_terms(setarg(_, _, _)).
changes_terms(nb_setarg(_, _, _)).
changes_terms(nb_linkarg(_, _, _)).

delays(freeze(_, _)).
delays(when(_, _)).
delays(undo(_)).
delays(put_attr(_, Name, _)) :- guarded(Name).
delays(lazy_list(_, _)).
delays(lazy_list(_, _, _)).
delays(lazy_findall(_, _, _)).
delays(lazy_findall(_, _, _, _)).

%   The option portray_goal(Goal) calls Goal.

write_options(term_string(_, _, Options), Options).
write_options(format(Format, Arguments), Options) :- format_options(Format, Arguments, Options).
write_options(format(_, Format, Arguments), Options) :- format_options(Format, Arguments, Options).
write_options(debug(_, Format, Arguments), Options) :- format_options(Format, Arguments, Options).

format_options(Format, Arguments, Options) :-
    ground(Format),
    catch(format_types(Format, Types), error(_, _), fail),
    memberchk(list, Types),
    known_list(Arguments),
    option_argument(Types, Arguments, Options).

option_argument([list|_], [Options|_], Options).
option_argument([_|Types], [_|Arguments], Options) :-
    option_argument(Types, Arguments, Options).

plain_options(Options) :-
    known_list(Options),
    maplist(plain_option, Options).

plain_option(Option), var(Option) => throw(unbound).
plain_option(Option), compound(Option), compound_name_arity(Option, Name, 1) => Name \== portray_goal.
plain_option(_) => fail.

known_list(List) :-
    '$skip_list'(_, List, End),
    (   var(End)
    ->  throw(unbound)
    ;   End == []
    ).

%   The library lets the condition of an `:- if` through.

condition(Condition, Evaluate) :-
    (   current_prolog_flag(sandboxed_load, true)
    ->  '$current_source_module'(Module),
        expand_goal(Condition, Expanded),
        with_sandboxed_load(false, safe_goal(Module:Expanded)),
        call(Module:Expanded)
    ;   call(Evaluate)
    ).


                 /*******************************
                 *            LOADING           *
                 *******************************/

%   Any library may be loaded, and is trusted to load itself.

:- multifile user:prolog_load_file/2.

user:prolog_load_file(Module:File, Options) :-
    current_prolog_flag(sandboxed_load, true),
    (   library_file(File)
    ->  with_sandboxed_load(false, load_files(Module:File, Options))
    ;   refuse('loading a file that is not a library')
    ).

loads(use_module(File), File, []).
loads(use_module(File, Imports), File, Imports).
loads(ensure_loaded(File), File, []).
loads(load_files(File, Options), File, Options).

library_file(File) :-
    ground(File),
    File = library(Path),
    format(atom(Text), '~w', [Path]),
    \+ is_absolute_file_name(Text),
    split_string(Text, "/\\", "", Parts),
    forall(member(Part, Parts), plain_name(Part)).

plain_name(Part) :-
    string_code(1, Part, First),
    code_type(First, csym).

plain_loading(Goal, Options) :-
    ground(Options),
    (   Goal = load_files(_, _)
    ->  is_list(Options),
        maplist(sandbox:safe_load_file_option, Options)
    ;   true
    ).

renames(Imports, Name) :-
    sub_term(_ as Name, Imports).

check_directive(Qualified) :-
    strip_module(Qualified, _, Directive),
    (   nonvar(Directive),
        forbidden_directive(Directive)
    ->  throw(error(permission_error(execute, sandboxed_directive, Directive), _))
    ;   true
    ).

forbidden_directive(Directive) :-
    loads(Directive, File, Options),
    \+ ( library_file(File),
         plain_loading(Directive, Options),
         \+ ( renames(Options, Name), reserved(Name) )
       ).
forbidden_directive(Directive) :-
    sandbox:safe_pattr(Directive),
    sub_term(Part, Directive),
    nonvar(Part),
    Part = Module:_,
    \+ ( atom(Module), guarded(Module) ).

%   The expansion hooks of `system` come last, so they are shown each term as the grammar's have left it.

check_expansion(Module:Hook) :-
    guarded(Module),
    !,
    (   rewrites
    ->  true
    ;   assertz(rewrites)
    ),
    safe_goal(Module:Hook).
check_expansion(Module:Hook) :-
    check_libraries(Module:Hook),
    (   functor(Hook, term_expansion, _)
    ->  arg(1, Hook, Term),
        check_term(Term)
    ;   true
    ).

check_libraries(Module:Hook) :-
    functor(Hook, Name, Arity),
    functor(Head, Name, Arity),
    predicate_property(Module:Head, last_modified_generation(Generation)),
    (   vetted(Module:Head, Generation)
    ->  true
    ;   forall(hook_owner(Module:Head, Owner), check_library(Owner)),
        assertz(vetted(Module:Head, Generation))
    ).

hook_owner(Hook, Owner) :-
    clause(Hook, _, Clause),
    clause_property(Clause, module(Owner)).

check_library(Module) :-
    (   (   module_property(Module, class(system))
        ;   trusted(Module)
        ;   only_rewrites(Module)
        )
    ->  true
    ;   format(atom(What), 'the library ~q, which may run what it reads', [Module]),
        refuse(What)
    ).

% The libraries whose expansion hooks call no part of the term. Those of CHR and macros, for example, do.
only_rewrites(Module) :-
    memberchk(Module, [ apply_macros, arithmetic, clpb, clpfd, coinduction, isub, lazy_lists, prolog_debug,
                        record, sandbox, settings, unicode, yall
                      ]).

check_term(Term), var(Term) => true.
check_term([Term|Terms]) => check_term(Term), check_term(Terms).
check_term((:- Directive)) => check_source_directive(Directive).
check_term((?- Directive)) => check_source_directive(Directive).
check_term('$pydcg_corner'(_, _)) => true.      % the compiler's own facts, which are only looked up
check_term('$pydcg_rewritten'(_)) => true.
check_term(Clause) => check_head(Clause).

% These are obeyed before any directive is checked.
check_source_directive(Qualified) :-
    strip_module(Qualified, _, Directive),
    (   callable(Directive),
        functor(Directive, Name, _),
        memberchk(Name, [module, include, expects_dialect])
    ->  throw(error(permission_error(execute, sandboxed_directive, Directive), _))
    ;   true
    ).

check_head(Head), var(Head) => true.
check_head(Module:Head), atom(Module), guarded(Module) => check_head(Head).
check_head(_:_) => refuse('a clause for another module').
check_head((Head, _)) => check_head(Head).
check_head((Head --> _)) => check_head(Head).
check_head(==>(Head, _)) => check_head(Head).
check_head(Rule), rule(Rule) => arg(1, Rule, Head), check_head(Head).
check_head(Head), reserved(Head) =>
    functor(Head, Name, _),
    format(atom(What), 'a clause for the internal name ~q', [Name]),
    refuse(What).
check_head(_) => true.

%   Prolog and pydcg look in the grammar's module for names such as '$autoload'. A tag such as '$,' is free.

reserved(Head) :-
    callable(Head),
    functor(Head, Name, _),
    atom(Name),
    atom_codes(Name, [0'$, Letter|_]),
    between(0'a, 0'z, Letter).
