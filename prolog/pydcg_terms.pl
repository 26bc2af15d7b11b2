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
  | `["list", N, 0]`            | a list of N elements, followed by its tail     |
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
tokens(chars(Text), Tokens) :- string_chars(Text, Tokens).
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
    (   atom(Term)
    ->  atom_string(Term, Text),
        Steps0 = [Text|Steps]
    ;   compound(Term)
    ->  compound_steps(Term, Numbered, Steps0, Steps)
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

compound_steps([Element|Rest], Numbered, Steps0, Steps) :-
    !,
    elements(Element, Rest, 1, Numbered, Steps0, Steps).
compound_steps(Term, Numbered, Steps0, Steps) :-
    compound_name_arity(Term, Name, Arity),
    (   atom(Name)
    ->  atom_string(Name, Text),
        arguments(0, Arity, Term, Numbered, Steps0, [[Text, Arity]|Steps])
    ;   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        braces(Pairs, Braces),
        steps('$dict'(Tag, Braces), Numbered, Steps0, Steps)
    ;   blob_text(Name, Text),
        arguments(0, Arity, Term, Numbered, Steps0, [[Text, Arity]|Steps])
    ).

arguments(Done, Arity, Term, Numbered, Steps0, Steps) :-
    (   Done == Arity
    ->  Steps0 = Steps
    ;   Place is Done+1,
        arg(Place, Term, Argument),
        steps(Argument, Numbered, Steps0, Steps1),
        arguments(Place, Arity, Term, Numbered, Steps1, Steps)
    ).

elements(Element, Rest, Count, Numbered, Steps0, Steps) :-
    steps(Element, Numbered, Steps0, Steps1),
    (   nonvar(Rest),
        Rest = [Next|Later]
    ->  More is Count+1,
        elements(Next, Later, More, Numbered, Steps1, Steps)
    ;   steps(Rest, Numbered, Steps1, [["list", Count, 0]|Steps])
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

constant(Term, Step), integer(Term), abs(Term) < 1<<62 => Step = Term.
constant([], Step)                   => Step = [].
constant(Term, Step), string(Term)   => Step = ["string", Term, ""].
constant(Term, Step), float(Term)    => float_text(Term, Text), Step = ["float", Text, ""].
constant(Term, Step), rational(Term, Numerator, Denominator) =>
    format(string(Above), '~16r', [Numerator]),
    format(string(Below), '~16r', [Denominator]),
    Step = ["rational", Above, Below].
constant(Blob, Step)                 => blob_text(Blob, Step).

blob_text(Blob, Text) :-
    format(string(Text), '~w', [Blob]).

float_text(Float, Text) :-
    format(string(Text), '~17g', [Float]).
