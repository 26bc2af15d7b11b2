:- module(scryer_charsio, [char_type/2, read_from_chars/2, write_term_to_chars/3]).

% Stands in for library(charsio), whose char_type/2 has other classes than SWI-Prolog's.

char_type(Char, Class) :-
    scryer_class(Class, Test),
    scryer_test(Test, Char).

scryer_class(alnum, letter_or_digit).
scryer_class(alpha, letter_or("_")).
scryer_class(alphabetic, letter_or("")).
scryer_class(alphanumeric, swi(csym)).
scryer_class(ascii, codes(0, 127)).
scryer_class(ascii_graphic, codes(33, 126)).
scryer_class(ascii_punctuation, among("!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")).
scryer_class(binary_digit, among("01")).
scryer_class(control, swi(cntrl)).
scryer_class(decimal_digit, among("0123456789")).
scryer_class(exponent, among("eE")).
scryer_class(graphic, among("#$&*+-./:<=>?@^~")).
scryer_class(graphic_token, among("#$&*+-./:<=>?@^~\\")).
scryer_class(hexadecimal_digit, among("0123456789abcdefABCDEF")).
scryer_class(layout, among(" \t\n\v\f\r")).
scryer_class(lower, swi(lower)).
scryer_class(meta, among("\\'\"`")).
scryer_class(numeric, swi(digit)).
scryer_class(octal_digit, among("01234567")).
scryer_class(octet, codes(0, 255)).
scryer_class(sign, among("+-")).
scryer_class(solo, among("!(),;[]{}|%")).
scryer_class(upper, swi(upper)).
scryer_class(whitespace, swi(space)).
scryer_class(lower(Chars), lower_case(Chars)).
scryer_class(upper(Chars), upper_case(Chars)).

scryer_test(swi(Type), Char) :-
    code_type(Char, Type).
scryer_test(among(Text), Char) :-
    string_chars(Text, Chars),
    member(Char, Chars).
scryer_test(codes(Low, High), Char) :-
    char_code(Char, Code),
    between(Low, High, Code).
scryer_test(letter_or_digit, Char) :-
    code_type(Char, alnum).
scryer_test(letter_or(Text), Char) :-
    (   code_type(Char, alnum),
        \+ code_type(Char, digit)
    ;   scryer_test(among(Text), Char)
    ).
scryer_test(lower_case(Chars), Char) :-
    downcase_atom(Char, Changed),
    atom_chars(Changed, Chars).
scryer_test(upper_case(Chars), Char) :-
    upcase_atom(Char, Changed),
    atom_chars(Changed, Chars).

read_from_chars(Chars, Term) :-
    string_chars(Text, Chars),
    term_string(Term, Text, [double_quotes(chars)]).

write_term_to_chars(Term, Options, Chars) :-
    format(chars(Chars), "~W", [Term, Options]).
