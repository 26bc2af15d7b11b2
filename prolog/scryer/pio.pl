:- module(scryer_pio, [phrase_from_file/2]).

% Stands in for library(pio), which gives a grammar characters where SWI-Prolog's gives it codes.

:- meta_predicate phrase_from_file(//, +).

phrase_from_file(Body, File) :-
    text_to_string(File, Path),
    read_file_to_string(Path, Text, []),
    string_chars(Text, Chars),
    phrase(Body, Chars).
