:- module(scryer_lambda, [
    (\)/1, (\)/2, (\)/3, (\)/4, (\)/5,
    (+\)/2, (+\)/3, (+\)/4, (+\)/5, (+\)/6,
    (^)/3, (^)/4, (^)/5, (^)/6,
    op(201, xfx, +\)
]).

% Stands in for library(lambda). `\X^Goal` is copied before each call, and `Shared+\X^Goal` keeps
% the variables of Shared.

:- meta_predicate
    \(0), \(1, ?), \(2, ?, ?), \(3, ?, ?, ?), \(4, ?, ?, ?, ?),
    +\(?, 0), +\(?, 1, ?), +\(?, 2, ?, ?), +\(?, 3, ?, ?, ?), +\(?, 4, ?, ?, ?, ?),
    ^(?, 0, ?), ^(?, 1, ?, ?), ^(?, 2, ?, ?, ?), ^(?, 3, ?, ?, ?, ?).

\(Body) :- +\([], Body).
\(Body, A) :- +\([], Body, A).
\(Body, A, B) :- +\([], Body, A, B).
\(Body, A, B, C) :- +\([], Body, A, B, C).
\(Body, A, B, C, D) :- +\([], Body, A, B, C, D).

+\(Shared, Body) :- copy_term_nat(Shared-Body, Shared-Copy), call(Copy).
+\(Shared, Body, A) :- copy_term_nat(Shared-Body, Shared-Copy), call(Copy, A).
+\(Shared, Body, A, B) :- copy_term_nat(Shared-Body, Shared-Copy), call(Copy, A, B).
+\(Shared, Body, A, B, C) :- copy_term_nat(Shared-Body, Shared-Copy), call(Copy, A, B, C).
+\(Shared, Body, A, B, C, D) :- copy_term_nat(Shared-Body, Shared-Copy), call(Copy, A, B, C, D).

^(A, Body, A) :- call(Body).
^(A, Body, A, B) :- call(Body, B).
^(A, Body, A, B, C) :- call(Body, B, C).
^(A, Body, A, B, C, D) :- call(Body, B, C, D).
