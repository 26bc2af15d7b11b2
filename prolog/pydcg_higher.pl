:- module(pydcg_higher,
          [ logged/5,                   % +Log, +Dialect, +Body, ?S0, ?S
            logged/6,                   % +Log, +Dialect, +Closure, ?Element, ?S0, ?S
            end_log/2                   % +Log, -Events
          ]).
:- set_module(base(system)).
:- use_module(pydcg_calls).

/** <module> Subtrees under the nonterminals of library(dcg/high_order)

The library itself still runs, but each body that it is passed is wrapped, and adds its events to a log:

    sequence(pair, ",", Ps)   becomes   sequence(logged(Log, Dialect, pair), logged(Log, Dialect, ","), Ps)

A log is log(end(Events)), where Events is the open end of the list. Backtracking undoes its changes.
*/

logged(Log, Dialect, Body, S0, S) :-
    arg(1, Log, end(Events0)),
    call_body(Body, Dialect, at(S0, [], Events0), at(S, [], Events)),
    setarg(1, Log, end(Events)).

logged(Log, Dialect, Closure, Element, S0, S) :-
    logged(Log, Dialect, call(Closure, Element), S0, S).

end_log(log(end(Events)), Events).

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2.

sandbox:safe_primitive(pydcg_higher:end_log(_, _)).
sandbox:safe_meta(pydcg_higher:logged(_, Dialect, Body, S0, S),
                  [pydcg_calls:call_body(Body, Dialect, at(S0, [], _), at(S, [], _))]).
sandbox:safe_meta(pydcg_higher:logged(_, Dialect, Closure, Element, S0, S),
                  [pydcg_calls:call_body(call(Closure, Element), Dialect, at(S0, [], _), at(S, [], _))]).
