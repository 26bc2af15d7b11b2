:- module(pydcg_database,
          [ versions/2                  % +Module, -Answer
          ]).
:- set_module(base(system)).
:- use_module(pydcg_globals, []).
:- use_module(pydcg_terms).

/** <module> What a query may change in a grammar's module
*/

%!  versions(+Module, -Answer) is det.
%
%   Answer holds `What-Version` for each dynamic predicate with clauses, as `Name/Arity`, and for
%   each global variable. A version changes whenever they do.

versions(Module, Answer) :-
    findall(What-Version, version(Module, What, Version), Versions),
    terms_text(Versions, Answer).

version(Module, Name/Arity, Generation) :-
    '$c_current_predicate'(_, Module:Head),
    '$get_predicate_attribute'(Module:Head, (dynamic), 1),
    \+ predicate_property(Module:Head, imported_from(_)),
    \+ predicate_property(Module:Head, number_of_clauses(0)),
    functor(Head, Name, Arity),
    \+ sub_atom(Name, 0, _, _, $),
    predicate_property(Module:Head, last_modified_generation(Generation)).
version(Module, Name, Version) :-
    pydcg_globals:saved(Module, Name, _, Version).
