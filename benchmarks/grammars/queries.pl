% A part of SQL in two stages: a lexer, then rules over its tokens.
:- use_module(library(dcg/basics)).

document(Queries) --> tokens(Tokens), { phrase(queries(Queries), Tokens) }.

tokens(Tokens) --> blank, !, tokens(Tokens).
tokens([Token|Tokens]) --> token(Token), !, tokens(Tokens).
tokens([]) --> [].

token(Token) --> [First], { code_type(First, csymf) }, letters(Rest), { word([First|Rest], Token) }.
token(number(Number)) --> integer(Number).
token(text(Text)) --> "'", string_without(`'`, Codes), "'", { string_codes(Text, Codes) }.
token(Mark) --> [Code], { memberchk(Code, `,;()=<>`), char_code(Mark, Code) }.

letters([Code|Codes]) --> [Code], { code_type(Code, csym) }, !, letters(Codes).
letters([]) --> [].

word(Codes, Token) :-
    atom_codes(Word, Codes),
    downcase_atom(Word, Lower),
    (   memberchk(Lower, [select, from, where, and, or])
    ->  Token = Lower
    ;   Token = name(Word)
    ).

queries([Query|Queries]) --> query(Query), [;], queries(Queries).
queries([]) --> [].

query(select(Columns, Table, Condition)) --> [select], columns(Columns), [from, name(Table), where], either(Condition).

columns([Name|Names]) --> [name(Name)], ( [','] -> columns(Names) ; { Names = [] } ).

either(or(A, B)) --> either(A), [or], both(B).
either(Condition) --> both(Condition).

both(and(A, B)) --> both(A), [and], test(B).
both(Condition) --> test(Condition).

test(test(Order, Name, Value)) --> [name(Name), Order], { memberchk(Order, [=, <, >]) }, value(Value).
test(Condition) --> ['('], either(Condition), [')'].

value(Number) --> [number(Number)].
value(Text) --> [text(Text)].
