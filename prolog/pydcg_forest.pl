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

:- multifile pydcg_cursors:leaves_no_trace/1.

pydcg_cursors:leaves_no_trace(pydcg_forest:forest(_, _, _, goals(none, _, _), _, _, _)).

%!  forest(+Module, +Mode, +Root, +Goals, +Readings, +Sentence, +Largest, -Answer) is det.
%
%   Sentence numbers its tokens in Readings, a term of Term-Terminals. Goals is
%   goals(Runner, Position, Packed), with the same tokens as units read them. Answer is one of
%
%     - `Count Steps`, with the count in hex or as `infinite`. If the forest has no more than Largest
%       links, it follows as JSON, and then the terms of its goals' solutions.
%     - `exceeded Production Symptom Size`.
%     - `too_large`, if there are more edges than Mode allows.
%     - `full`, if the module takes no new chart.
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
stopped(full, Answer) =>
    Answer = full.
stopped(Exception, Answer) =>
    given_up(Exception, Answer).

parse(Module, Mode, Root, Goals, Tokens, Largest, Answer) :-
    fill_chart(Module, Mode, Root, Goals, Tokens, Size, Roots),
    count_roots(Roots, 0, Count, Cyclic, Reached, []),
    count_text(Cyclic, Count, Text),
    (   Roots \== [],
        numbered(Reached, 2, Largest)
    ->  numbers(Roots, Numbers),
        written(Reached, Written, Solutions, []),
        terms_text(Solutions, Terms),
        format(string(Answer), '~w ~d ~w ~w', [Text, Size, [Numbers, Written], Terms])
    ;   format(string(Answer), '~w ~d', [Text, Size])
    ).

count_text(Cyclic, _, Text), Cyclic == true => Text = infinite.
count_text(_, Count, Text)                  => format(string(Text), '~16r', [Count]).

count_roots([], Count, Count, _) --> [].
count_roots([Root|Roots], Count0, Count, Cyclic) -->
    count(Root, Ways, Cyclic),
    { Count1 is Count0+Ways },
    count_roots(Roots, Count1, Count, Cyclic).

%!  count(+Part, -Count, ?Cyclic)// is det.
%
%   An edge is edge(Kind, Links, Visited, Count). The list is of those that are reached for the first time.

count(Part, Count, Cyclic, Reached0, Reached) :-
    (   Part = edge(_, Links, Visited, Total)
    ->  (   nonvar(Total)
        ->  Count = Total,
            Reached = Reached0
        ;   nonvar(Visited)
        ->  Count = 1,
            Cyclic = true,
            Reached = Reached0
        ;   Visited = number(_),
            Reached0 = [Part|Reached1],
            sum(Links, 0, Count, Cyclic, Reached1, Reached),
            Total = Count
        )
    ;   Part = solution(_, Goal),
        Goal == '$doubtful'
    ->  throw(depth_first)
    ;   Count = 1,
        Reached = Reached0
    ).

sum([], Sum, Sum, _, Reached, Reached).
sum([Left-Right|Links], Sum0, Sum, Cyclic, Reached0, Reached) :-
    (   compound(Left)
    ->  count(Left, Before, Cyclic, Reached0, Reached1),
        count(Right, Ways, Cyclic, Reached1, Reached2),
        Sum1 is Sum0+Before*Ways
    ;   count(Right, Ways, Cyclic, Reached0, Reached2),
        Sum1 is Sum0+Ways
    ),
    sum(Links, Sum1, Sum, Cyclic, Reached2, Reached).

%   Number the edges, unless they have more links than there is room for.

numbered([], _, _).
numbered([edge(_, Links, number(Number), _)|Edges], Number, Room0) :-
    length(Links, Length),
    Room is Room0-Length,
    Room >= 0,
    Next is Number+1,
    numbered(Edges, Next, Room).

numbers([], []).
numbers([edge(_, _, number(Number), _)|Edges], [Number|Numbers]) :-
    numbers(Edges, Numbers).

%!  written(+Edges, -Rows)// is det.
%
%   A row is `[Number, Kind, Left, Right, Left, Right, ...]`, with 1 for a word or the empty prefix, 0 for a
%   goal's solution, and minus its number for an empty production. The list holds the rank and the goal
%   of each solution.

written([], []) --> [].
written([edge(Kind, Links, number(Number), _)|Edges], [[Number, Code|Parts]|Rows]) -->
    { kind_code(Kind, Code) },
    parts(Links, Parts),
    written(Edges, Rows).

kind_code(partial, 0).
kind_code(node, 1).
kind_code(leo(Production), Code) :-
    Code is -1-Production.

parts([], []) --> [].
parts([Left-Right|Links], [First, Second|Parts]) -->
    (   { integer(Left) }
    ->  { First = Left }
    ;   part(Left, First)
    ),
    part(Right, Second),
    parts(Links, Parts).

part(none, 1) --> [].
part(edge(_, _, number(Number), _), Number) --> [].
part(solution(Rank, Goal), 0) --> [Rank, Goal].
part(empty_rule(Production), Number) --> { Number is -Production }.
