:- module(scryer_freeze, []).

% Stands in for library(freeze): freeze/2 is built into SWI-Prolog.
