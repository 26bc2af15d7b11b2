:- module(pydcg_plain_messages,
          [ plain_message/2             % +Term, -Text
          ]).
:- set_module(base(system)).

/** <module> Messages for the sandbox

Prolog's own messages take format strings from the term, and `~@` in one calls a goal. Here the
formats are fixed, and the parts of the term are only ever written.
*/

%!  plain_message(+Term, -Text:string) is det.

plain_message(Term, Text) :-
    (   wording(Term, Format, Parts)
    ->  maplist(written, Parts, Texts),
        format(string(Text), Format, Texts)
    ;   written(Term, Text)
    ).

written(text(Text0), Text), atomic(Text0) => Text = Text0.
written(Term, Text) => format(string(Text), '~W', [Term, [quoted(true), max_depth(12)]]).

wording(format(Text, []), Format, Parts) => Format = '~w', Parts = [text(Text)].
wording(assertion_failed(_, _:Goal), Format, Parts) => Format = 'Assertion failed: ~w', Parts = [Goal].
wording(error(Formal, _), Format, Parts) => error_wording(Formal, Format-Parts).
wording(_, _, _) => fail.

error_wording(instantiation_error, W) => W = 'Arguments are not sufficiently instantiated'-[].
error_wording(type_error(Type, Value), W) => W = 'Type error: `~w\' expected, found `~w\''-[Type, Value].
error_wording(domain_error(Domain, Value), W) =>
    W = 'Domain error: `~w\' expected, found `~w\''-[Domain, Value].
error_wording(existence_error(Type, Value), W) => W = '~w `~w\' does not exist'-[Type, Value].
error_wording(permission_error(Action, Type, Value), W) =>
    W = 'No permission to ~w ~w `~w\''-[Action, Type, Value].
error_wording(evaluation_error(What), W) => W = 'Arithmetic: evaluation error: ~w'-[What].
error_wording(syntax_error(What), W) => W = 'Syntax error: ~w'-[What].
error_wording(Formal, W) => W = '~w'-[Formal].
