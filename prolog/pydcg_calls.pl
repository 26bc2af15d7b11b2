:- module(pydcg_calls,
          [ call_body/4,                % +Body, +Dialect, ?At0, ?At
            body_goal/5                 % +Body, +Dialect, ?At0, ?At, -Goal
          ]).
:- set_module(base(system)).

/** <module> Rule bodies that are known only at run time

A body is translated as the compiler would have translated it. A Dialect is
dialect(Module, Separator, Variant, Threading), which says how the compiled predicates are named
and which arguments they take. A place in a derivation is at(Tokens, Fillers, Events).
*/

%!  call_body(+Body, +Dialect, ?At0, ?At) is nondet.

call_body(Body, Dialect, At0, At) :-
    (   var(Body)
    ->  throw(error(instantiation_error, context(system:phrase/3, _)))
    ;   body_goal(Body, Dialect, At0, At, Goal),
        arg(1, Dialect, Module),
        call(Module:Goal)
    ).

%!  body_goal(+Body, +Dialect, ?At0, ?At, -Goal) is det.

body_goal(Body, D, At0, At, Goal), var(Body) =>
    Goal = pydcg_calls:call_body(Body, D, At0, At).
body_goal((A, B), D, At0, At, Goal) =>
    Goal = (GoalA, GoalB),
    in_turn(A, B, D, At0, At, GoalA, GoalB).
body_goal((A -> B), D, At0, At, Goal) =>
    Goal = (GoalA -> GoalB),
    in_turn(A, B, D, At0, At, GoalA, GoalB).
body_goal((A *-> B), D, At0, At, Goal) =>
    Goal = (GoalA *-> GoalB),
    in_turn(A, B, D, At0, At, GoalA, GoalB).
body_goal((A ; B), D, At0, At, Goal) =>
    Goal = (GoalA ; GoalB),
    body_goal(A, D, At0, At, GoalA),
    body_goal(B, D, At0, At, GoalB).
body_goal('|'(A, B), D, At0, At, Goal) =>
    body_goal((A ; B), D, At0, At, Goal).
body_goal(\+ A, D, At0, At, Goal) =>
    Goal = (\+ GoalA, At = At0),
    body_goal(A, D, At0, at(_, _, _), GoalA).
body_goal(!, _, At0, At, Goal) =>
    Goal = (!, At = At0).
body_goal({}, _, At0, At, Goal) =>
    Goal = (At = At0).
body_goal({Called}, _, At0, At, Goal) =>
    Goal = (Called, At = At0).
body_goal([], _, At0, At, Goal) =>
    Goal = (At = At0).
body_goal([Word|Words], D, At0, At, Goal) =>
    Goal = (First, Rest),
    At1 = at(_, _, _),
    word_goal(Word, D, At0, At1, First),
    words_goal(Words, D, At1, At, Rest).
body_goal(String, D, At0, At, Goal), string(String) =>
    string_codes(String, Codes),
    body_goal(Codes, D, At0, At, Goal).
body_goal(Module:Body, D, At0, At, Goal), arg(1, D, Own), Module == Own =>
    body_goal(Body, D, At0, At, Goal).
body_goal(Body, D, At0, At, Goal), applied(Body, Closure, Arguments), nonvar(Closure) =>
    application(Closure, Arguments, D, Category),
    category_goal(Category, D, At0, At, Goal).
body_goal(Body, D, At0, At, Goal), applied(Body, Closure, _) =>
    Goal = ( var(Closure) -> call(Closure) ; pydcg_calls:call_body(Body, D, At0, At) ).
body_goal(Body, D, At0, At, Goal), callable(Body) =>
    category_goal(Body, D, At0, At, Goal).
body_goal(Body, _, _, _, _) =>
    throw(error(type_error(callable, Body), context(system:phrase/3, _))).

in_turn(A, B, D, At0, At, GoalA, GoalB) :-
    At1 = at(_, _, _),
    body_goal(A, D, At0, At1, GoalA),
    body_goal(B, D, At1, At, GoalB).

% The open end of a partial list stands for any list.
words_goal(Words, D, At0, At, Goal), var(Words) =>
    Goal = pydcg_calls:any_words(Words, D, At0, At).
words_goal(Words, D, At0, At, Goal) =>
    body_goal(Words, D, At0, At, Goal).

:- public any_words/4.

any_words([], _, At, At).
any_words([Word|Words], D, At0, At) :-
    word_goal(Word, D, At0, At1, Goal),
    call(Goal),
    any_words(Words, D, At1, At).

word_goal(Word, dialect(_, _, _, Threading), At0, At, Goal) :-
    At0 = at(S0, F0, E0),
    At = at(S, F, E),
    Read = (S0 = [Word|S], F = F0, E0 = [word|E]),
    (   Threading == fillers
    ->  Goal = ( F0 = [_-[Word]|F], S = S0, E0 = [moved(Word)|E]
               ; F0 \= [next-_|_], Read
               )
    ;   Goal = Read
    ).

applied(Body, Closure, Arguments) :-
    compound(Body),
    compound_name_arguments(Body, call, [Closure|Arguments]).

application(Module:Closure, Arguments, D, Category), arg(1, D, Own), Module == Own, nonvar(Closure) =>
    application(Closure, Arguments, D, Category).
application(Closure, Arguments, _, Category), callable(Closure), Closure \= _:_ =>
    name_arguments(Closure, Name, Given),
    '$append'(Given, Arguments, All),
    Category =.. [Name|All].
application(Closure, Arguments, _, Category) =>
    Category =.. [call, Closure|Arguments].

name_arguments(Atom, Name, Arguments), atom(Atom) => Name = Atom, Arguments = [].
name_arguments(Term, Name, Arguments) => compound_name_arguments(Term, Name, Arguments).

category_goal(Category, D, At0, At, Goal) :-
    (   rule_goal(Category, D, At0, At, Call)
    ->  Shown = Category
    ;   leaf_label(Category, Shown),
        leaf_goal(Category, Shown, D, At0, At, Call)
    ),
    (   D = dialect(Module, _, trace, Threading)
    ->  place(Threading, At0, Before),
        place(Threading, At, After),
        Goal = pydcg_trace:traced(Module, Shown, Before, After, Call)
    ;   Goal = Call
    ).

place(fillers, at(Tokens, Fillers, _), Tokens-Fillers).
place(no_fillers, at(Tokens, _, _), Tokens-[]).

rule_goal(Category, D, at(S0, F0, E0), at(S, F, E), Goal) :-
    D = dialect(_, _, Variant, Threading),
    threads(Variant, Threading, F0-F, E0-E, Threads),
    compiled_goal(Category, D, Variant, [S0, S|Threads], Goal).

threads(xg, fillers, F0-F, _, Threads) => Threads = [F0, F].
threads(xg, no_fillers, _, _, _) => fail.
threads(_, fillers, F0-F, E0-E, Threads) => Threads = [F0, F, E0, E].
threads(_, no_fillers, _, E0-E, Threads) => Threads = [E0, E].

compiled_goal(Category, dialect(Module, Separator, _, _), Suffix, Extra, Goal) :-
    name_arguments(Category, Name, Arguments),
    atomic_list_concat([Name, Separator, Suffix], Compiled),
    '$append'(Arguments, Extra, All),
    length(All, Arity),
    current_predicate(Module:Compiled/Arity),
    Goal =.. [Compiled|All].

leaf_goal(Category, Shown, D, at(S0, F0, E0), at(S, F, E), Goal) :-
    (   compiled_goal(Category, D, nt, [S0, S], Call)
    ->  true
    ;   Category = _:_
    ->  Call = phrase(Category, S0, S)
    ;   Call = call(Category, S0, S)
    ),
    (   arg(4, D, fillers)
    ->  Goal = (Call, (F0 \= [next-_|_] -> true ; S0 == S), F = F0, E0 = [leaf(node(Shown), S0, S)|E])
    ;   Goal = (Call, F = F0, E0 = [leaf(node(Shown), S0, S)|E])
    ).

% A lambda is no category, and the name of a module is no part of one.
leaf_label(_:Category, Label), callable(Category) => leaf_label(Category, Label).
leaf_label(Category, Label), functor(Category, Name, _), memberchk(Name, [>>, \, ^, call]) => Label = call.
leaf_label(Category, Label) => Label = Category.
