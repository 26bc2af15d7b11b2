:- module(pydcg_forest,
          [ forest/8                    % +Module, +Mode, +Root, +Goals, +Readings, +Sentence, +Largest, -Answer
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).
:- use_module(pydcg_chart).
:- use_module(pydcg_restriction, [given_up/2]).
:- use_module(pydcg_terms).

/** <module> Packed forests: counted here, and sent to Python only if trees are wanted
*/

%!  forest(+Module, +Mode, +Root, +Goals, +Readings, +Sentence, +Largest, -Answer) is det.
%
%   Sentence numbers its tokens in Readings, a term of Term-Terminals. Goals is
%   goals(Runner, Position, Packed), with the same tokens as units read them. Answer is one of
%
%     - `Count Steps`, with the count in hex or as `infinite`. If the forest has no more than Largest
%       links, it follows as JSON, and then the terms of its goals' solutions.
%     - `exceeded Production Symptom Size`.
%     - `too_large`, if there are more edges than Mode allows.
%     - `depth_first`, if the chart cannot hold what a goal or a unification has made.

forest(Module, Mode, Root, goals(Runner, Position, Packed), Readings, Sentence, Largest, Answer) :-
    tokens(Packed, Input),
    Readings =.. [Name|Pairs],
    looked_up(Pairs, Module, Distinct),
    Table =.. [Name|Distinct],
    tokens(Sentence, Table, Tokens),
    Goals = goals(Runner, place(Position, Input)),
    catch(parse(Module, Mode, Root, Goals, Tokens, Largest, Answer), Exception, stopped(Exception, Answer)).

looked_up([], _, []).
looked_up([Term-Terminals|Pairs], Module, [token(Term, Terminals, Ahead, Enterable)|Tokens]) :-
    Module:ahead(Terminals, Ahead, Enterable),
    !,
    looked_up(Pairs, Module, Tokens).

tokens([], _, []).
tokens([Number|Numbers], Readings, [Token|Tokens]) :-
    arg(Number, Readings, Token),
    tokens(Numbers, Readings, Tokens).

stopped(exceeded(Production, Symptom, Size), Answer) =>
    format(string(Answer), 'exceeded ~d ~w ~d', [Production, Symptom, Size]).
stopped(too_large, Answer) =>
    Answer = too_large.
stopped(Exception, Answer) =>
    given_up(Exception, Answer).

parse(Module, Mode, Root, Goals, Tokens, Largest, Answer) :-
    fill_chart(Module, Mode, Root, Goals, Tokens, Size, Links, Roots),
    (   Roots == []
    ->  format(string(Answer), '0 ~d', [Size])
    ;   functor(Edges, edges, Size),
        arg(1, Edges, edge(unit, [], visited, 1)),
        gather(Links, Edges),
        count_roots(Roots, Edges, 0, Count, Cyclic, Reached, []),
        count_text(Cyclic, Count, Text),
        (   no_larger(Reached, Edges, Largest)
        ->  written(Reached, Edges, Written, Solutions, []),
            terms_text(Solutions, Terms),
            format(string(Answer), '~w ~d ~w ~w', [Text, Size, [Roots, Written], Terms])
        ;   format(string(Answer), '~w ~d', [Text, Size])
        )
    ).

count_text(Cyclic, _, Text), Cyclic == true => Text = infinite.
count_text(_, Count, Text)                  => format(string(Text), '~16r', [Count]).

%   Edges becomes an array of edge(Kind, Links, Visited, Count).

gather([], _).
gather([Link|Links], Edges) :-
    add(Link, Edges),
    gather(Links, Edges).

add(more(Id, Link), Edges) :-
    arg(Id, Edges, Edge),
    arg(2, Edge, Links),
    setarg(2, Edge, [Link|Links]).
add(found(Id, Link), Edges) :-
    arg(Id, Edges, edge(node, [Link], _, _)).
add(leo(Id, Production, Link), Edges) :-
    arg(Id, Edges, edge(leo(Production), [Link], _, _)).
add(state(Id, Link), Edges) :-
    arg(Id, Edges, edge(partial, [Link], _, _)).

%!  count(+Id, +Edges, -Count, ?Cyclic)// is det.
%
%   The list is of the edges that are reached for the first time.

count(Id, Edges, Count, Cyclic, Reached0, Reached) :-
    arg(Id, Edges, edge(Kind, Links, Visited, Total)),
    (   integer(Total)
    ->  Count = Total,
        Reached = Reached0
    ;   nonvar(Visited)
    ->  Count = 1,
        Cyclic = true,
        Reached = Reached0
    ;   Visited = visited,
        Reached0 = [Id|Reached1],
        sum(Links, Kind, Edges, 0, Count, Cyclic, Reached1, Reached),
        Total = Count
    ).

count_roots([], _, Count, Count, _) --> [].
count_roots([Root|Roots], Edges, Count0, Count, Cyclic) -->
    count(Root, Edges, Ways, Cyclic),
    { Count1 is Count0+Ways },
    count_roots(Roots, Edges, Count1, Count, Cyclic).

sum([], _, _, Sum, Sum, _, Reached, Reached).
sum([Left-Right|Links], Kind, Edges, Sum0, Sum, Cyclic, Reached0, Reached) :-
    (   Kind == node
    ->  count(Right, Edges, Ways, Cyclic, Reached0, Reached2),
        Sum1 is Sum0+Ways
    ;   count(Left, Edges, Before, Cyclic, Reached0, Reached1),
        (   integer(Right)
        ->  count(Right, Edges, Ways, Cyclic, Reached1, Reached2),
            Sum1 is Sum0+Before*Ways
        ;   Right = solution(_, '$doubtful')
        ->  throw(depth_first)
        ;   Reached2 = Reached1,
            Sum1 is Sum0+Before
        )
    ),
    sum(Links, Kind, Edges, Sum1, Sum, Cyclic, Reached2, Reached).

no_larger([], _, _).
no_larger([Id|Ids], Edges, Room0) :-
    arg(Id, Edges, edge(_, Links, _, _)),
    length(Links, Length),
    Room is Room0-Length,
    Room >= 0,
    no_larger(Ids, Edges, Room).

%!  written(+Ids, +Edges, -Rows)// is det.
%
%   A row is `[Id, Kind, Left, Right, Left, Right, ...]`, with 0 for a goal's solution and minus
%   its number for an empty production. The list holds the rank and the goal of each solution.

written([], _, []) --> [].
written([Id|Ids], Edges, [[Id, Code|Numbers]|Rows]) -->
    { arg(Id, Edges, edge(Kind, Links, _, _)),
      kind_code(Kind, Code)
    },
    numbers(Links, Numbers),
    written(Ids, Edges, Rows).

kind_code(partial, 0).
kind_code(node, 1).
kind_code(leo(Production), Code) :-
    Code is -1-Production.

numbers([], []) --> [].
numbers([Left-Right|Links], [Left, Number|Numbers]) -->
    (   { Right = solution(Rank, Goal) }
    ->  { Number = 0 },
        [Rank, Goal]
    ;   { Right = empty_rule(Production) }
    ->  { Number is -Production }
    ;   { Number = Right }
    ),
    numbers(Links, Numbers).
