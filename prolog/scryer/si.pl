:- module(scryer_si, [atom_si/1, integer_si/1, atomic_si/1, list_si/1, chars_si/1]).

% Stands in for library(si): type tests that raise an error where it is too early to tell.

atom_si(Term) :- must_be(nonvar, Term), atom(Term).

integer_si(Term) :- must_be(nonvar, Term), integer(Term).

atomic_si(Term) :- must_be(nonvar, Term), atomic(Term).

list_si(Term) :- is_of_type(list_or_partial_list, Term), must_be(list, Term).

chars_si(Term) :- list_si(Term), maplist(must_be(nonvar), Term), is_of_type(chars, Term).
