:- module(scryer_lists, [list_max/2, list_min/2, transpose/2]).

% Stands in for library(lists). SWI-Prolog loads the rest of it on demand.

list_max(Numbers, Most) :- max_list(Numbers, Most).

list_min(Numbers, Least) :- min_list(Numbers, Least).

transpose([], []).
transpose([Row|Rows], Columns) :-
    maplist(same_length(Row), Rows),
    scryer_columns(Row, [Row|Rows], Columns).

scryer_columns([], _, []).
scryer_columns([_|Others], Rows, [Column|Columns]) :-
    maplist(scryer_first, Rows, Column, Rests),
    scryer_columns(Others, Rests, Columns).

scryer_first([First|Rest], First, Rest).
