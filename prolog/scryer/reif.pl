:- module(scryer_reif, [if_/3, (=)/3, dif/3, (',')/3, (;)/3, memberd_t/3, tfilter/3, tmember/2]).

% Stands in for library(reif): conditions that give `true` or `false` as their last argument.

:- meta_predicate if_(1, 0, 0), ','(1, 1, ?), ;(1, 1, ?), tfilter(2, ?, ?), tmember(2, ?).

if_(Condition, Then, Else) :-
    call(Condition, Truth),
    must_be(boolean, Truth),
    (   Truth == true
    ->  call(Then)
    ;   call(Else)
    ).

=(A, B, Truth) :-
    (   ?=(A, B)
    ->  ( A == B -> Truth = true ; Truth = false )
    ;   ( A = B, Truth = true ; dif(A, B), Truth = false )
    ).

dif(A, B, Truth) :- if_(A = B, Truth = false, Truth = true).

','(First, Second, Truth) :- if_(First, call(Second, Truth), Truth = false).

;(First, Second, Truth) :- if_(First, Truth = true, call(Second, Truth)).

memberd_t(_, [], false).
memberd_t(Wanted, [Item|Items], Truth) :- if_(Item = Wanted, Truth = true, memberd_t(Wanted, Items, Truth)).

tfilter(_, [], []).
tfilter(Test, [Item|Items], Kept) :-
    if_(call(Test, Item), Kept = [Item|Rest], Kept = Rest),
    tfilter(Test, Items, Rest).

tmember(Test, [Item|Items]) :- if_(call(Test, Item), true, tmember(Test, Items)).
