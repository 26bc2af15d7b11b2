:- module(scryer_clpz, [op(150, fx, #)]).

% Stands in for library(clpz), which grew out of library(clpfd).

:- reexport(library(clpfd)).
