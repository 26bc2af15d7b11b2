:- module(pydcg_terms,
          [ terms_text/2,               % +Terms, -Text
            tokens/2,                   % +Packed, -Tokens
            code/2                      % +Name, -Code
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> Terms as flat text

The text is JSON but for the escapes in its strings: `[Terms, Constraints, Steps]`, two counts
and the steps that build the terms on a stack. However deep a term is, the text nests three deep,
and what the terms share is written once, so a cyclic term is finite.

  | `"name"`, `7`               | an atom, a small integer                       |
  | `[]`                        | the empty list                                 |
  | `[N]`                       | number N: a variable, or a term met before     |
  | `["name", Arity]`           | a compound of the last Arity terms             |
  | `["shared", N, 0]`          | the last term is number N                      |
  | `[Type, Text, Denominator]` | a string, a float, or a rational number in hex |
*/

%!  code(+Name, -Code) is det.
%
%   The number or letter that stands for an event or a status. Python defines them all, and hands them
%   over as the worker starts (CODES in pydcg/swipl/wire.py).

:- dynamic code/2.

%!  tokens(+Packed, -Tokens:list) is det.
%
%   A sentence, from the form in which Python sends it.

tokens(words(Text), Tokens) :- atomic_list_concat(Tokens, ' ', Text).
tokens(codes(Text), Tokens) :- string_codes(Text, Tokens).
tokens(terms(Tokens), Tokens).

%!  terms_text(+Terms:list, -Text:string) is det.
%
%   Text holds Terms and the constraints that are left on their variables.

terms_text([], "[0,0,[]]") :-
    !.
terms_text(Terms, Text) :-
    findall(Text, encode(Terms, Text), [Text]).

encode(Terms0, Text) :-
    without_constraints(Terms0, Terms, Goals),
    length(Terms, Count),
    length(Goals, GoalCount),
    '$factorize_term'(Terms-Goals, Roots-GoalRoots, Shared),
    mark_shared(Shared),
    duplicate_term(count(0), Numbered),
    '$append'(Roots, GoalRoots, All),
    each(All, Numbered, Steps, []),
    format(string(Text), '~W', [[Count, GoalCount, Steps], [quoted(true)]]).

without_constraints(Terms, Terms, []) :-
    term_attvars(Terms, []),
    !.
without_constraints(Terms0, Terms, Goals) :-
    copy_term(Terms0, Terms, Goals0),
    maplist(unqualified, Goals0, Goals).

unqualified(freeze(Variable, _:Goal), freeze(Variable, Goal)) :- !.
unqualified(when(Condition, _:Goal), when(Condition, Goal)) :- !.
unqualified(Qualified, Goal) :- strip_module(Qualified, _, Goal).

%   A variable's attribute is the shared term that it stands for, and after its first use its number.

mark_shared([]).
mark_shared([Variable=Term|Shared]) :-
    put_attr(Variable, pydcg_terms, Term),
    mark_shared(Shared).

each([], _) --> [].
each([Term|Terms], Numbered) --> steps(Term, Numbered), each(Terms, Numbered).

steps(Term, Numbered, Steps0, Steps) :-
    (   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        braces(Pairs, Braces),
        steps('$dict'(Tag, Braces), Numbered, Steps0, Steps)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Arguments),
        compound_name_arity(Term, _, Arity),
        constant_text(Name, Text),
        each(Arguments, Numbered, Steps0, [[Text, Arity]|Steps])
    ;   nonvar(Term)
    ->  Steps0 = [Step|Steps],
        constant(Term, Step)
    ;   get_attr(Term, pydcg_terms, Known)
    ->  (   integer(Known)
        ->  Steps0 = [[Known]|Steps]
        ;   give_number(Term, Numbered, N),
            steps(Known, Numbered, Steps0, [["shared", N, 0]|Steps])
        )
    ;   give_number(Term, Numbered, N),
        Steps0 = [[N]|Steps]
    ).

give_number(Variable, Numbered, N) :-
    arg(1, Numbered, N),
    Next is N+1,
    setarg(1, Numbered, Next),
    put_attr(Variable, pydcg_terms, N).

% A dict is given the shape in which pydcg's reader delivers it.
braces([], Braces) => Braces = {}.
braces([Key-Value], Braces) => Braces = {Key:Value}.
braces([Key-Value|Pairs], Braces) => braces(Pairs, {Rest}), Braces = {Key:Value, Rest}.

constant(Term, Step), atom(Term)     => constant_text(Term, Step).
constant(Term, Step), integer(Term), abs(Term) < 1<<62 => Step = Term.
constant([], Step)                   => Step = [].
constant(Term, Step), string(Term)   => Step = ["string", Term, ""].
constant(Term, Step), float(Term)    => float_text(Term, Text), Step = ["float", Text, ""].
constant(Term, Step), rational(Term, Numerator, Denominator) =>
    format(string(Above), '~16r', [Numerator]),
    format(string(Below), '~16r', [Denominator]),
    Step = ["rational", Above, Below].
constant(Blob, Step)                 => constant_text(Blob, Step).

constant_text(Atom, Text) :-
    blob(Atom, text),
    !,
    atom_string(Atom, Text).
constant_text(Blob, Text) :-
    format(string(Text), '~w', [Blob]).

float_text(Float, Text) :-
    format(string(Text), '~17g', [Float]).
