:- module(scryer_between, []).

% Stands in for library(between): what grammars use of it is built into SWI-Prolog.
