:- module(scryer_reif, [
    if_/3, (=)/3, dif/3, (',')/3, (;)/3, memberd_t/3, tfilter/3, tpartition/4, tmember/2, tmember_t/3
]).

% Stands in for library(reif): conditions that give `true` or `false` as their last argument.

:- meta_predicate if_(1, 0, 0), ','(1, 1, ?), ;(1, 1, ?), tfilter(2, ?, ?), tmember(2, ?).
:- meta_predicate tpartition(2, ?, ?, ?), tmember_t(2, ?, ?).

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

tpartition(_, [], [], []).
tpartition(Test, [Item|Items], Kept, Others) :-
    if_(call(Test, Item), Kept-Others = [Item|MoreKept]-MoreOthers, Kept-Others = MoreKept-[Item|MoreOthers]),
    tpartition(Test, Items, MoreKept, MoreOthers).

tmember_t(_, [], false).
tmember_t(Test, [Item|Items], Truth) :- if_(call(Test, Item), Truth = true, tmember_t(Test, Items, Truth)).

tmember(Test, [Item|Items]) :- if_(call(Test, Item), true, tmember(Test, Items)).
