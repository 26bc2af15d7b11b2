% Assignments, with left-recursive arithmetic and no lexer.
:- use_module(library(dcg/basics)).

document(Statements) --> layout, statements(Statements).

statements([Statement|Statements]) --> statement(Statement), statements(Statements).
statements([]) --> [].

statement(show(Value)) --> symbol("show"), sum(Value), symbol(";").
statement(Name = Value) --> name(Name), symbol("="), sum(Value), symbol(";").

sum(A + B) --> sum(A), symbol("+"), product(B).
sum(A - B) --> sum(A), symbol("-"), product(B).
sum(Value) --> product(Value).

product(A * B) --> product(A), symbol("*"), factor(B).
product(A / B) --> product(A), symbol("/"), factor(B).
product(Value) --> factor(Value).

factor(number(Number)) --> integer(Number), layout.
factor(name(Name)) --> name(Name).
factor(Value) --> symbol("("), sum(Value), symbol(")").

name(Name) --> [First], { code_type(First, csymf) }, letters(Rest), { atom_codes(Name, [First|Rest]) }, layout.

letters([Code|Codes]) --> [Code], { code_type(Code, csym) }, !, letters(Codes).
letters([]) --> [].

symbol(Text) --> Text, layout.

layout --> blank, !, layout.
layout --> "%", !, string_without("\n", _), layout.
layout --> [].
