% Prints what phrase/2 makes of each sentence in each file: a JSON list of answers, or null.

:- use_module(library(dif)).              % the inference limit must not interrupt autoloading
:- use_module(library(lists)).
:- use_module(library(error)).

report(Files, Sentences) :-
    forall(member(File, Files),
           ( load_files(File:File, [silent(true)]),
             forall(member(Sentence, Sentences), answers(File, Sentence))
           )).

answers(Module, Sentence) :-
    Search = findall(A, catch(phrase(Module:p(A), Sentence), error(_, _), A = error), Found),
    call_with_inference_limit(Search, 3000, Outcome),
    (   Outcome \== inference_limit_exceeded,
        acyclic_term(Found)
    ->  maplist(text, Found, Texts),
        print(Texts)
    ;   write(null)
    ),
    nl.

text(Constrained, Text) :-
    copy_term_nat(Constrained, Term),
    term_variables(Term, Variables),
    maplist(=('$VAR'('_')), Variables),
    format(string(Text), '~W', [Term, [quoted(true), numbervars(true)]]).

:- multifile message_hook/3.
message_hook(_, warning, _).
