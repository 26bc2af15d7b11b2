:- module(scryer_tabling, []).

% Stands in for library(tabling): table/1 is built into SWI-Prolog.
