:- module(scryer_between, [numlist/2]).

% Stands in for library(between). The rest of what grammars use of it is built into SWI-Prolog.

numlist(Last, Numbers) :- findall(Number, between(1, Last, Number), Numbers).
