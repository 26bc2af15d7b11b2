:- module(pydcg_table,
          [ new_table/2,                % +Expected, -Table
            value/4                     % +Table, +First, +Second, --Value
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> Tables from pairs of integers to terms, which are shared and never copied

A table is a term that unification fills in, so it costs a fraction of what a trie or a clause does.
Keys that share a bucket form a digital search tree, so an overfull table slows down only by a logarithm.
*/

%!  new_table(+Expected, -Table) is det.

new_table(Expected, table(Size, Buckets)) :-
    Size is Expected \/ 7,
    functor(Buckets, buckets, Size).

%!  value(+Table, +First, +Second, --Value) is det.
%
%   Value stays unbound if the key is new. Binding it afterwards stores it.

value(table(Size, Buckets), First, Second, Value) :-
    Hash is First*40503+Second,
    Index is Hash mod Size+1,
    arg(Index, Buckets, Entry),
    (   Entry = entry(First, Second, Value, _, _)
    ->  true
    ;   Digits is Hash div Size,
        below(Entry, Digits, First, Second, Value)
    ).

below(entry(_, _, _, Even, Odd), Digits, First, Second, Value) :-
    (   Digits /\ 1 =:= 0
    ->  Entry = Even
    ;   Entry = Odd
    ),
    (   Entry = entry(First, Second, Value, _, _)
    ->  true
    ;   Rest is Digits>>1,
        below(Entry, Rest, First, Second, Value)
    ).
