:- module(pydcg_trace,
          [ traced/5                    % +Module, +Category, +Before, +After, +Goal
          ]).
:- set_module(base(system)).
:- use_module(pydcg_cursors).
:- use_module(pydcg_terms).

/** <module> The call, exit and fail ports of each nonterminal (Byrd 1980)
*/

%!  traced(+Module, +Category, +Before, +After, +Goal) is nondet.
%
%   Run Goal, which parses Category, and report its ports. Before and After are Tokens-Fillers.

traced(Module, Category, Before, After, Goal) :-
    depth(Depth),
    (   report(call, Depth, Category, Before),
        succ(Depth, Deeper),
        b_setval('$pydcg_depth', Deeper),
        call(Module:Goal),
        b_setval('$pydcg_depth', Depth),
        report(exit, Depth, Category, After)
    ;   report(fail, Depth, Category, Before),
        fail
    ).

depth(Depth) :-
    nb_current('$pydcg_depth', Depth),
    integer(Depth),
    !.
depth(0).

report(Port, Depth, Category, Tokens-Fillers) :-
    '$skip_list'(Left, Tokens, _),
    terms_text([Port, Depth, Left, Category, Fillers], Text),
    code(port, Letter),
    string_concat(Letter, Text, Answer),
    give_answer(Answer).
