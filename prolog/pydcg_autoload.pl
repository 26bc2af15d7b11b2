:- module(pydcg_autoload, []).
:- set_module(base(system)).

/** <module> Autoloading that a bound on inferences cannot interrupt

A library that is stopped half-way counts as loaded, and its predicates stay unknown for as long as the
process lives. Each engine counts its own inferences, so a library is loaded in a new one.
*/

apart(_, Load) :-
    ( source_location(_, _) ; nb_current('$pydcg_autoloading', true) ),
    !,
    call(Load).
apart(Indicator, _) :-
    Load = ( nb_setval('$pydcg_autoloading', true), '$autoload':'$autoload'(Indicator) ),
    setup_call_cleanup(engine_create(_, Load, Engine), engine_next(Engine, _), engine_destroy(Engine)).

:- '$wrap_predicate'('$autoload':'$autoload'(Indicator), pydcg_autoload, _, Load,
                     pydcg_autoload:apart(Indicator, Load)).

%   The bound may also be met just before the load. Prolog looks for a procedure only once, so load it now.

:- multifile user:prolog_exception_hook/4, prolog:prolog_exception_hook/5.
:- dynamic user:prolog_exception_hook/4, prolog:prolog_exception_hook/5.

user:prolog_exception_hook(inference_limit_exceeded, _, Frame, _) :- define(Frame), fail.
prolog:prolog_exception_hook(inference_limit_exceeded, _, Frame, _, _) :- define(Frame), fail.

define(Frame) :-
    prolog_frame_attribute(Frame, goal, Goal),
    '$define_predicate'(user:Goal).
