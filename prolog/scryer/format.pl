:- module(scryer_format, [format_//2]).

% Stands in for library(format).

format_(Format, Arguments) -->
    { format(chars(Chars), Format, Arguments) },
    scryer_formatted(Chars).

scryer_formatted([]) --> [].
scryer_formatted([Char|Chars]) --> [Char], scryer_formatted(Chars).
