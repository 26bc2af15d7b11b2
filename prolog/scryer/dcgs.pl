:- module(scryer_dcgs, [seq//1, seqq//1, '...'//0, phrase/4, phrase/5]).

% Stands in for library(dcgs) of Scryer Prolog and Trealla.
% In this folder, a nonterminal whose name starts with scryer_ is hidden in trees.

:- meta_predicate phrase(3, ?, ?, ?), phrase(4, ?, ?, ?, ?).

seq(Items) --> scryer_items(Items).

seqq(Lists) --> scryer_lists(Lists).

'...' --> scryer_anything.

scryer_items([]) --> [].
scryer_items([Item|Items]) --> [Item], scryer_items(Items).

scryer_lists([]) --> [].
scryer_lists([Items|Lists]) --> scryer_items(Items), scryer_lists(Lists).

scryer_anything --> [].
scryer_anything --> [_], scryer_anything.

phrase(Closure, A, S0, S) :- call(Closure, A, S0, S).

phrase(Closure, A, B, S0, S) :- call(Closure, A, B, S0, S).
