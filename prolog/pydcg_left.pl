:- module(pydcg_left,
          [ derive/4,                   % +Rules, ?S0, ?S, -Output
            follow_or_derive/4,         % +Rules, ?S0, ?S, -Output
            iterate/4,                  % +Order, :Step, +State0, -State
            same_place/2,               % +Place, +S
            corner/6,                   % +Rules, +Needed, ?S0, ?S, -Output, +Context
            swap_caller/2,              % -Old, +New
            seeding/1                   % +Context
          ]).
:- set_module(base(system)).

/** <module> Left recursion in a depth-first parser

This is cancellation parsing (Nederhof 1993, "A new top-down parsing algorithm for left-recursive
DCGs"). First the rules are run with the inner call failing, which gives a seed. Then the seed is
grown: the rules are run again and again, with the inner call taking the constituent found so far.
For `e --> e, [+, n].` and `e --> [n].` on `n + n + n`:

    seeding    the inner e fails, and the second rule reads n     e(n)
    growing    the inner e takes e(n), and + n follows            e(e(n) + n)
    growing    the inner e takes that, and + n follows            e(e(e(n) + n) + n)
    growing    the inner e takes that, and no + follows           fails

Each of the three is a solution. Nothing is tabled, so no input or tree is copied, and every
derivation is found once. A call that never comes back to itself runs just as in Prolog.

A descent whose arguments keep changing never repeats a call. Curtailment ends it (Frost and Hafiz
2006): it fails when its rules need more tokens than are left.

Rules is rules(Module, Goal, Order, Nullability), and is run by call(Module:Goal, S0, S, Output, Context).
A Context describes the calls that have begun at one place in the input:

    context(Place, Calls, Waiting, DepthBound, RestartBound)

Calls pairs each with its phase. Waiting has a variable for each seed, bound when the seed is
taken. The bounds are for curtailment. Each is a list that starts as long as the input, so that the
input is never measured. DepthBound loses an element for each rule that still needs a token, and
RestartBound, which has one more, for each call that has had to start afresh.
*/

%!  derive(+Rules, ?S0, ?S, -Output) is nondet.
%
%   Parse a left-recursive nonterminal.

derive(Rules, S0, S, Output) :-
    (   meta_called(Rules, S0, Rules1, Context)
    ->  swap_caller(Caller, none),
        corner(Rules1, 0, S0, S, Output, Context),
        swap_caller(_, Caller)
    ;   new_call(Rules, S0, S, Output, context(S0, [], [], S0, [_|S0]))
    ).

%!  follow_or_derive(+Rules, ?S0, ?S, -Output) is nondet.
%
%   The same, for rules in which a cut or a condition may end Prolog's own search. That search is
%   followed, so that its solutions are the answer if it does end. An inner call repeats the outer one,
%   so Prolog loops exactly when it is asked for more solutions than the outer one has given. Then the
%   seeds are grown after all, and the solutions already given are left out.

follow_or_derive(Rules, S0, S, Output) :-
    (   meta_called(Rules, S0, _, _)
    ->  derive(Rules, S0, S, Output)
    ;   Given = given([]),
        arg(2, Rules, Goal),
        catch(follow(Rules, S0, End, Output, context(S0, [], [], S0, [_|S0])), '$pydcg_loops', Loops = true),
        arg(1, Given, Keys),
        (   var(Loops)
        ->  distance(S0, End, 0, Length),
            nb_setarg(1, Given, [Goal-Length|Keys])
        ;   derive(Rules, S0, End, Output),
            \+ given_before(Given, Goal, S0, End)
        ),
        S = End
    ).

follow(rules(Module, Goal, _, _), S0, S, Output, Context) :-
    copy_term(Goal, Call),
    Solutions = count(0),
    run(job(Module, Call, S0, Context), following(Solutions), [], Found),
    add_one(Solutions),
    Found = found(Goal, S, Output).

ask(Asked, Solutions) :-
    add_one(Asked),
    (   Asked @> Solutions
    ->  throw('$pydcg_loops')
    ;   true
    ).

add_one(Counter) :-
    arg(1, Counter, Count0),
    succ(Count0, Count),
    nb_setarg(1, Counter, Count).

given_before(Given, Goal, S0, End) :-
    Given = given(Keys),
    Keys \== [],
    distance(S0, End, 0, Length),
    '$append'(Before, [Key|After], Keys),
    Key =@= Goal-Length,
    '$append'(Before, After, Others),
    nb_setarg(1, Given, Others).

distance(S, End, Length0, Length), same_term(S, End) => Length = Length0.
distance([_|S], End, Length0, Length) => succ(Length0, Length1), distance(S, End, Length1, Length).
distance(_, End, _, Length) => '$skip_list'(Left, End, _), Length = left(Left).

%!  iterate(+Order, :Step, +State0, -State) is nondet.
%
%   Grow a constituent by call(Step, State0, State1) any number of times. This is all that direct left
%   recursion needs: see pydcg/compiler/left_predicates.py.

iterate(Order, Step, State0, State) :-
    grow_repeatedly(0, loop(Order, Step), State0, State).

%!  swap_caller(-Old, +New) is det.
%
%   While a rule makes a meta-call that may lead back to it, such as `call(e, X)`, its context is kept in
%   a global variable as caller(Context, Names). Names are the predicates of the rule's cycle.

swap_caller(Old, New) :-
    (   nb_current('$pydcg_caller', Current)
    ->  Old = Current
    ;   Old = none
    ),
    b_setval('$pydcg_caller', New).

meta_called(rules(Module, Called, Order, Nullability), S0,
            rules(Module, Goal, Order, Nullability), Context) :-
    nb_current('$pydcg_caller', caller(Context, Names)),
    arg(1, Context, Place),
    same_place(Place, S0),
    Called =.. [Name|Arguments],
    translation(Name, Own),
    memberchk(Own, Names),
    Goal =.. [Own|Arguments].

% A library calls the standard translation, even from a rule that is building a tree.
translation(Name, Name).
translation(Standard, Name) :-
    atom_concat(Stem, left, Standard),
    ( atom_concat(Stem, tree_rules, Name) ; atom_concat(Stem, trace_rules, Name) ).

%!  seeding(+Context) is semidet.
%
%   No seed is waiting to be taken, so a rule may read on without one.

seeding(context(_, _, Waiting, _, _)) :-
    ground(Waiting).

%!  corner(+Rules, +Needed, ?S0, ?S, -Output, +Context) is nondet.
%
%   Parse a nonterminal that may be left-recursive here. Needed is 1 if a token must follow it, else 0.

corner(Rules, Needed, S0, S, Output, Context) :-
    Context = context(Place, Calls, Waiting, DepthBound0, RestartBound),
    arg(2, Rules, Goal),
    (   \+ same_place(Place, S0)
    ->  seeding(Context),
        derive(Rules, S0, S, Output)
    ;   phase(Calls, Goal, Phase)
    ->  recursive_call(Phase, Rules, Needed, S0, S, Output, Context)
    ;   curtail(Needed, DepthBound0, DepthBound),
        Inner = context(Place, Calls, Waiting, DepthBound, RestartBound),
        (   Calls = [_-following(_)|_]
        ->  follow(Rules, S0, S, Output, Inner)
        ;   new_call(Rules, S0, S, Output, Inner)
        )
    ).

%!  same_place(+Place, +S) is semidet.
%
%   Pushback rebuilds the first cells of the input, so they are compared until the lists join. Coming to
%   S itself along Place shows that it lies further on, however alike the tokens are.

same_place(Place, S) :-
    (   same_term(Place, S)
    ->  true
    ;   rebuilt(Place, S, S)
    ).

rebuilt([X|Place], [Y|Rest], S), X == Y, \+ same_term(Place, S) =>
    (   same_term(Place, Rest)
    ->  true
    ;   rebuilt(Place, Rest, S)
    ).
rebuilt(_, _, _) => fail.

phase([Call-Phase0|Calls], Goal, Phase) :-
    (   Call =@= Goal
    ->  Phase = Phase0
    ;   phase(Calls, Goal, Phase)
    ).

curtail(0, Bound0, Bound) => Bound = Bound0.
curtail(1, [_|Rest], Bound) => Bound = Rest.
curtail(1, Watched, Bound), get_attr(Watched, pydcg_furthest, at(_, _, Tokens)) => curtail(1, Tokens, Bound).
curtail(1, Open, Bound), var(Open) => Bound = Open.
curtail(1, _, _) => fail.

recursive_call(following(Solutions), Rules, _, S0, S, Output, Context) =>
    Asked = count(0),
    ask(Asked, Solutions),
    follow(Rules, S0, End, Output, Context),
    (   S = End
    ;   ask(Asked, Solutions),
        fail
    ).
recursive_call(seeding(Notes), _, _, _, _, _, _) =>
    nb_setarg(1, Notes, recursive),
    fail.
recursive_call(growing(Taken, Seed), rules(_, Goal, _, _), _, _, S, Output, _), var(Taken) =>
    Taken = true,
    Seed = found(Goal, S, Output).
recursive_call(growing(_, _), Rules, Needed, S0, S, Output, Context) =>
    (   seeding(Context)
    ->  true
    ;   arg(4, Rules, nullable)
    ),
    Context = context(Place, _, _, DepthBound0, RestartBound0),
    curtail(Needed, DepthBound0, DepthBound),
    curtail(1, RestartBound0, RestartBound),
    new_call(Rules, S0, S, Output, context(Place, [], [], DepthBound, RestartBound)).

%   Notes is notes(Recursion, Early, Used). Until the call is known to come back, its seeds are
%   passed on as they are; if it then does, those Early ones are found again and grown. Used has
%   a bit for each of them that was part of a parse.

new_call(rules(Module, Goal, Order, _), S0, S, Output, Context) :-
    copy_term(Goal, Call),
    Job = job(Module, Call, S0, Context),
    (   \+ \+ ( copy_term(Call, From), comes_back(Module, From, Call, []) )
    ->  Notes = notes(recursive, 0, 0)
    ;   Notes = notes(unknown, 0, 0)
    ),
    (   run(Job, seeding(Notes), [], Seed),
        (   arg(1, Notes, recursive)
        ->  grow_repeatedly(0, Job, seed(Seed, Order, []), Found)
        ;   note_early_seed(Notes),
            Found = Seed
        )
    ;   early_seed(Job, Notes, Seed, Used),
        grow_repeatedly(0, Job, seed(Seed, passed_on(Used), []), Found)
    ),
    Found = found(Goal, S, Output).

comes_back(Module, From, Call, Passed) :-
    functor(From, Name, _),
    \+ memberchk(Name, Passed),
    Module:'$pydcg_corner'(From, Corner),
    (   Corner =@= Call
    ;   comes_back(Module, Corner, Call, [Name|Passed])
    ).

note_early_seed(Notes) :-
    arg(2, Notes, Early0),
    succ(Early0, Early),
    nb_setarg(2, Notes, Early),
    parses(Before),
    (   true
    ;   parses(After),
        After > Before,
        arg(3, Notes, Used0),
        Used is Used0 \/ (1<<Early),
        nb_setarg(3, Notes, Used),
        fail
    ).

early_seed(Job, Notes, Seed, Used) :-
    Notes = notes(recursive, Early, Bits),
    Early > 0,
    call_nth(run(Job, seeding(Notes), [], Seed), Nth),
    Used is getbit(Bits, Nth),
    (   Nth =:= Early
    ->  !
    ;   true
    ).

run(job(Module, Call, S0, Context), Phase, Awaited, found(Goal, S, Output)) :-
    Context = context(Place, Calls, Waiting, DepthBound, RestartBound),
    copy_term(Call, Goal),
    call(Module:Goal, S0, S, Output,
         context(Place, [Call-Phase|Calls], [Awaited|Waiting], DepthBound, RestartBound)).

%   Steps are taken 1, 2, 4, ... at a time. Plain recursion would make each shorter constituent
%   return through a frame for every step before it, which takes quadratic time in all.

grow_repeatedly(Level, Job, Seed0, Found) :-
    steps(Level, Job, Seed0, Seed),
    (   Seed = done(Found0)
    ->  Found = Found0
    ;   succ(Level, Higher),
        grow_repeatedly(Higher, Job, Seed, Found)
    ).

steps(0, Job, Seed0, Seed) =>
    step(Job, Seed0, Seed).
steps(Level, Job, Seed0, Seed) =>
    succ(Lower, Level),
    steps(Lower, Job, Seed0, Seed1),
    (   Seed1 = done(_)
    ->  Seed = Seed1
    ;   steps(Lower, Job, Seed1, Seed)
    ).

%   A seed is seed(Found, Order, Earlier). Earlier lists the seeds below it that end where it does.

step(loop(Order, Step), State, Next) :-
    !,
    functor(State, _, Arity),
    succ(Place, Arity),
    arg(Place, State, End),
    (   Order == longest,
        is_given(End)
    ->  ( call(Step, State, Next) ; Next = done(State) )
    ;   ( Next = done(State) ; call(Step, State, Next) )
    ).
step(Job, seed(Found, Order, Earlier), Next) :-
    parses(Before),
    Mark = mark(no_cycle),
    arg(1, Found, Goal),
    (   choice(Order, Found, Earlier, Choice),
        (   Choice == stop
        ->  Next = done(Found)
        ;   grow(Job, Found, Order, [Goal-Mark|Earlier], Next)
        )
    ;   Mark = mark(cycle),
        parses(After),
        ( After > Before ; Order == passed_on(1) ),
        nb_setval('$pydcg_cycle', true),
        fail
    ).

% Growing first would never end if the input were being generated, or nothing were being read.
choice(passed_on(_), _, _, Choice) => Choice = grow.
choice(longest, found(_, End, _), [], Choice), is_given(End) => ( Choice = grow ; Choice = stop ).
choice(_, _, _, Choice) => ( Choice = stop ; Choice = grow ).

% A list that is read lazily is an attributed variable.
is_given(Tokens) :-
    (   nonvar(Tokens)
    ->  true
    ;   attvar(Tokens)
    ).

%   A step that reads nothing, takes no outer call's seed and repeats a category has gone round a cycle.

grow(Job, Seed, Order0, Same, seed(Found, Order, Earlier)) :-
    Job = job(_, _, S0, context(_, Calls, _, _, _)),
    Seed = found(_, End0, _),
    untaken(Calls, Outer),
    (   same_place(S0, End0)
    ->  Awaited = []                    % an inner call may find its own seed before taking this one
    ;   Awaited = Taken
    ),
    run(Job, growing(Taken, Seed), Awaited, Found),
    Taken == true,
    later_order(Order0, Order),
    Found = found(Goal, End, _),
    (   \+ ( same_place(End0, End), term_variables(Outer, Outer1), Outer1 == Outer )
    ->  Earlier = []
    ;   phase(Same, Goal, Mark)
    ->  nb_setarg(1, Mark, cycle),
        fail
    ;   Earlier = Same
    ).

untaken([], Seeds) => Seeds = [].
untaken([_-growing(Taken, _)|Calls], Seeds), var(Taken) => Seeds = [Taken|Rest], untaken(Calls, Rest).
untaken([_|Calls], Seeds) => untaken(Calls, Seeds).

later_order(passed_on(_), Order) => Order = shortest.
later_order(Order0, Order) => Order = Order0.

parses(Count) :-
    (   nb_current('$pydcg_parses', Count0)
    ->  Count = Count0
    ;   Count = 0
    ).

:- multifile sandbox:safe_primitive/1, sandbox:safe_meta/2.

sandbox:safe_primitive(pydcg_left:same_place(_, _)).
sandbox:safe_meta(pydcg_left:iterate(_, Module:Step, _, _), [Module:call(Step, _, _)]).
sandbox:safe_meta(pydcg_left:follow_or_derive(Rules, _, _, _), [pydcg_left:derive(Rules, _, _, _)]).
