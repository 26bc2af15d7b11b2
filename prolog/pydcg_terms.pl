:- module(pydcg_terms,
          [ terms_text/2,               % +Terms, -Text
            integers_text/2,            % +Integers, -Text
            tokens/2,                   % +Packed, -Tokens
            code/2                      % +Name, -Code
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).

/** <module> Terms as flat text

The text is JSON but for the escapes in its strings: `[Count, Steps, Operands]`. Steps has a letter for
each step that builds the terms on a stack. What is built beyond the Count terms is their constraints.
However deep a term is, the text is flat, and what the terms share is written once, so a cyclic term
is finite. `f(a, [7])` is `[1, "aanl2", ["a", 7, 1, "f"]]`. Many terms come as several such pieces,
end to end, so that neither side holds the operands of all at once.

  | Step     | Operands               | Makes                                      |
  | `a`      | Value                  | an atom or a small integer                 |
  | `1`, `2` | Name                   | a compound of the last one or two terms    |
  | `c`      | Name, Arity            | any other compound                         |
  | `n`      |                        | the empty list                             |
  | `l`      | N                      | a list of N elements, followed by its tail |
  | `v`      | N                      | number N: a variable, or a term met before |
  | `=`      | N                      | the last term number N                     |
  | `s`, `f` | Text                   | a string, a float                          |
  | `r`      | Numerator, Denominator | a rational number, from text in hex        |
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

terms_text([], "[0,\"\",[]]") :-
    !.
terms_text(Terms, Text) :-
    findall(Piece, encode(Terms, Piece), Pieces),
    atomics_to_string(Pieces, Text).

encode(Terms0, Text) :-
    without_constraints(Terms0, Terms, Goals),
    length(Terms, Count),
    '$factorize_term'(Goals-Terms, GoalRoots-Roots, Shared),
    term_variables(GoalRoots-Roots-Shared, Variables),
    number_variables(Variables, 0),
    mark_shared(Shared),
    (   piece(Roots, Count, Piece)
    ;   GoalRoots \== [],
        Piece = GoalRoots
    ),
    each(Piece, Codes, [], Operands, []),
    string_codes(Steps, Codes),
    format(string(Text), '~W', [[Count, Steps, Operands], [quoted(true)]]).

%!  integers_text(+Integers:list, -Text:string) is det.
%
%   The list as write/1 gives it, but without the writer's cost for each element.

integers_text([], "[]").
integers_text([First|Integers], Text) :-
    length(Integers, Count),
    findall(Part,
            ( piece(Integers, Count, Piece), after_commas(Piece, Items), atomics_to_string(Items, Part) ),
            Parts,
            [']']),
    atomics_to_string(['[', First|Parts], Text).

after_commas([], []).
after_commas([Integer|Integers], [',', Integer|Items]) :-
    after_commas(Integers, Items).

piece(Terms, Count, Piece) :-
    (   Count =< 1000
    ->  Piece = Terms
    ;   length(First, 1000),
        '$append'(First, Rest, Terms),
        (   Piece = First
        ;   Left is Count-1000,
            piece(Rest, Left, Piece)
        )
    ).

without_constraints(Terms, Terms, []) :-
    term_attvars(Terms, []),
    !.
without_constraints(Terms0, Terms, Goals) :-
    copy_term(Terms0, Terms, Goals0),
    maplist(unqualified, Goals0, Goals).

unqualified(freeze(Variable, _:Goal), freeze(Variable, Goal)) :- !.
unqualified(when(Condition, _:Goal), when(Condition, Goal)) :- !.
unqualified(Qualified, Goal) :- strip_module(Qualified, _, Goal).

%   A variable's attribute is its number or, if it stands for a shared term, shared(Number, Term, Written).

number_variables([], _).
number_variables([Variable|Variables], N) :-
    put_attr(Variable, pydcg_terms, N),
    Next is N+1,
    number_variables(Variables, Next).

mark_shared([]).
mark_shared([Variable=Term|Shared]) :-
    get_attr(Variable, pydcg_terms, N),
    put_attr(Variable, pydcg_terms, shared(N, Term, false)),
    mark_shared(Shared).

%   Steps and operands are two difference lists, S0-S and O0-O.

each([], S, S, O, O).
each([Term|Terms], S0, S, O0, O) :-
    steps(Term, S0, S1, O0, O1),
    each(Terms, S1, S, O1, O).

steps(Term, S0, S, O0, O) :-
    (   compound(Term)
    ->  (   Term = [Element|Rest]
        ->  elements(Element, Rest, 1, S0, S, O0, O)
        ;   compound_steps(Term, S0, S, O0, O)
        )
    ;   atom(Term)
    ->  atom_string(Term, Text),
        S0 = [0'a|S],
        O0 = [Text|O]
    ;   nonvar(Term)
    ->  S0 = [Step|S],
        constant(Term, Step, O0, O)
    ;   get_attr(Term, pydcg_terms, Known),
        (   Known = shared(N, Value, Written)
        ->  (   Written == true
            ->  S0 = [0'v|S],
                O0 = [N|O]
            ;   nb_setarg(3, Known, true),
                steps(Value, S0, [0'=|S], O0, [N|O])
            )
        ;   S0 = [0'v|S],
            O0 = [Known|O]
        )
    ).

compound_steps(Term, S0, S, O0, O) :-
    compound_name_arity(Term, Name, Arity),
    (   atom(Name)
    ->  atom_string(Name, Text),
        (   Arity == 1
        ->  arg(1, Term, Only),
            steps(Only, S0, [0'1|S], O0, [Text|O])
        ;   Arity == 2
        ->  arg(1, Term, Left),
            arg(2, Term, Right),
            steps(Left, S0, S1, O0, O1),
            steps(Right, S1, [0'2|S], O1, [Text|O])
        ;   arguments(Term, S0, [0'c|S], O0, [Text, Arity|O])
        )
    ;   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        braces(Pairs, Braces),
        steps('$dict'(Tag, Braces), S0, S, O0, O)
    ;   blob_text(Name, Text),
        arguments(Term, S0, [0'c|S], O0, [Text, Arity|O])
    ).

arguments(Term, S0, S, O0, O) :-
    compound_name_arguments(Term, _, Arguments),
    each(Arguments, S0, S, O0, O).

elements(Element, Rest, Count, S0, S, O0, O) :-
    steps(Element, S0, S1, O0, O1),
    (   nonvar(Rest),
        Rest = [Next|Later]
    ->  More is Count+1,
        elements(Next, Later, More, S1, S, O1, O)
    ;   steps(Rest, S1, [0'l|S], O1, [Count|O])
    ).

% A dict is given the shape in which pydcg's reader delivers it.
braces([], Braces) => Braces = {}.
braces([Key-Value], Braces) => Braces = {Key:Value}.
braces([Key-Value|Pairs], Braces) => braces(Pairs, {Rest}), Braces = {Key:Value, Rest}.

constant(Term, Step, O0, O), integer(Term), abs(Term) < 1<<62 => Step = 0'a, O0 = [Term|O].
constant(Term, Step, O0, O), string(Term) => Step = 0's, O0 = [Term|O].
constant([], Step, O0, O)                 => Step = 0'n, O0 = O.
constant(Term, Step, O0, O), float(Term)  => Step = 0'f, float_text(Term, Text), O0 = [Text|O].
constant(Term, Step, O0, O), rational(Term, Numerator, Denominator) =>
    format(string(Above), '~16r', [Numerator]),
    format(string(Below), '~16r', [Denominator]),
    Step = 0'r,
    O0 = [Above, Below|O].
constant(Blob, Step, O0, O)               => Step = 0'a, blob_text(Blob, Text), O0 = [Text|O].

blob_text(Blob, Text) :-
    format(string(Text), '~w', [Blob]).

float_text(Float, Text) :-
    format(string(Text), '~17g', [Float]).
