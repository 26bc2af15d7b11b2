:- module(pydcg_prefix,
          [ prospect/6                  % +Inferences, +Module, +Start, +Packed, +Sandboxed, -Answer
          ]).
:- set_module(base(system)).
:- use_module(pydcg_parse, []).
:- use_module(pydcg_terms).

/** <module> Whether a grammar, with its cuts and negations, has refused a prefix for good

The grammar is run on the prefix and an unknown rest. If it fails without ever having looked at the rest,
it fails whatever that is.
*/

%!  prospect(+Inferences, +Module, +Start, +Packed, +Sandboxed, -Answer) is det.
%
%   Answer is `dead` or `open`. The flag decides, since a grammar may catch the exception.

prospect(Inferences, Module, start(Input, _, _, Goal), Packed, _, Answer) :-
    tokens(Packed, Tokens),
    '$append'(Tokens, Rest, Input),
    pydcg_parse:begin,
    nb_setval('$pydcg_looked', false),
    freeze(Rest, pydcg_prefix:looked),
    (   \+ catch(call_with_inference_limit(Module:Goal, Inferences, _), Exception, unless_stop(Exception)),
        nb_getval('$pydcg_looked', false)
    ->  Answer = dead
    ;   Answer = open
    ).

looked :-
    nb_setval('$pydcg_looked', true),
    throw(looked).

unless_stop('$pydcg_stop') =>
    throw('$pydcg_stop').
unless_stop(_) =>
    true.
