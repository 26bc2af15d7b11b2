% Prints what phrase/2 makes of each sentence in each file: a JSON list of answers, or null.

report(Files, Sentences) :-
    forall(member(File, Files),
           ( load_files(File:File, [silent(true)]),
             forall(member(Sentence, Sentences), answers(File, Sentence))
           )).

answers(Module, Sentence) :-
    Search = findall(A, phrase(Module:p(A), Sentence), Found),
    call_with_inference_limit(Search, 3000, Outcome),
    (   Outcome \== inference_limit_exceeded,
        acyclic_term(Found)
    ->  maplist(text, Found, Texts),
        print(Texts)
    ;   write(null)
    ),
    nl.

text(Term, Text) :-
    term_variables(Term, Variables),
    maplist(=('$VAR'('_')), Variables),
    format(string(Text), '~W', [Term, [quoted(true), numbervars(true)]]).

:- multifile message_hook/3.
message_hook(_, warning, _).
