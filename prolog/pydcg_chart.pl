:- module(pydcg_chart,
          [ fill_chart/7                % +Module, +Mode, +Root, +Goals, +Tokens, -Size, -Roots
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).
:- use_module(pydcg_automaton).
:- use_module(pydcg_table).

/** <module> A chart parser

Earley deduction (Pereira and Warren 1983) joined to left-corner parsing (Moore 2000), with one token
of lookahead, and Leo items (Leo 1991) for right recursion. pydcg/parsers/chart/chart.py has the
inference rules. States, categories and steps are the integers of pydcg_automaton.

The chart never backtracks. It is a graph of terms on the stack, whose lists grow by setarg/3:

    at(Position, Predicted, Calls, LeoItems)    a position, with a set and two tables
    call(Key, At, Waiters, Empties)             a nonterminal that is wanted there. If it was passed
                                                arguments, Key is a negative number. Empties are
                                                Category-Node.
    group(State, Items, EmptyMoves)             the edges of one state that end at one position
    Context-Partial                             an item: an edge, and where it began. That is the call,
                                                if it was passed arguments, or else the position.
    Steps-Group                                 a waiter
    edge(Kind, Links, _, _)                     a partial or a node, for pydcg_forest. In a link, `none`
                                                stands for a word or for the empty prefix.

Where two lists meet, a newcomer to either is recorded and then meets those already in the other. So each
pair meets once, in whatever order they are found.
*/

%   The helpers of the inner loop are compiled away. chart_masks.py describes masks and sets.

field(module, 1).       field(automaton, 2).    field(mode, 3).         field(width, 4).
field(counter, 5).      field(leo_from, 6).     field(leaps, 7).        field(setting, 8).
field(position, 9).     field(here, 10).        field(token, 11).       field(readings, 12).
field(ahead, 13).       field(enterable, 14).   field(partials, 15).    field(nodes, 16).
field(groups, 17).      field(agenda, 18).      field(readers, 19).

goal_expansion(get(Field, Column, Value), arg(N, Column, Value)) :-
    field(Field, N).
goal_expansion(push(Field, Term, Element), ( arg(N, Term, List), setarg(N, Term, [Element|List]) )) :-
    (   field(Field, N)
    ->  true
    ;   N = Field
    ).
goal_expansion(next_number(Column, Number),
               ( get(counter, Column, Counter),
                 arg(1, Counter, Last),
                 Number is Last+1,
                 nb_linkarg(1, Counter, Number)
               )).
goal_expansion(in(Member, Set),
               ( Place is Member//56+1,
                 arg(Place, Set, Word),
                 getbit(Word, Member mod 56) =:= 1
               )).
goal_expansion(meets(Mask, Set),
               ( Mask = [Place-Bits|Rest],
                 arg(Place, Set, Word),
                 (   Word /\ Bits =\= 0
                 ->  true
                 ;   Rest \== [],
                     rest_meets(Rest, Set)
                 )
               )).
goal_expansion(may_be_wanted(Heads, Context),
               (   Context = at(_, Predicted, _, _)
               ->  meets(Heads, Predicted)
               ;   true
               )).
goal_expansion(prefix(Column, Prefix, Heads, Completions, Branches),
               ( get(module, Column, Module),
                 (   Module:prefix(Prefix, Heads, Completions, Branches)
                 ->  true
                 ;   asked(Module, Prefix, prefix(Prefix, Heads, Completions, Branches))
                 )
               )).

rest_meets(Mask, Set) :-
    meets(Mask, Set).

%!  fill_chart(+Module, +Mode, +Root, +Goals, +Tokens, -Size, -Roots) is det.
%
%   Tokens are token(Term, Terminals, Ahead, Enterable), the last for the end of the input. Term is
%   v(Word), or `v` if no variable can take the word. Roots are the nodes of the packed forest, and Size
%   is the number of edges. Mode is mode(Exact, Bound, MostEdges). Root is `sentence`, or
%   condition(Nonterminal, Arguments) for a call that may end anywhere. Goals is goals(Runner, Place),
%   for pydcg_goals.
%
%   @throws exceeded(Production, Symptom, Size) if the bound is exceeded.
%   @throws too_large once a column ends with more than MostEdges so far.
%   @throws full, from open_automaton/2.

fill_chart(Module, Mode, Root, goals(Runner, Place), [Token|Tokens], Size, Roots) :-
    open_automaton(Module, Automaton),
    Module:width(Width),
    Module:leo_from(LeoFrom),
    length([Token|Tokens], Length),
    functor(Arrivals, arrivals, Length),
    Counter = counter(0),
    Chart = chart(Module, Automaton, Mode, Width, Counter, LeoFrom, leaps(0, Arrivals), Runner),
    new_column(Chart, Token, Place, 0, 64, Column),
    Found = roots([]),
    begin(Root, Found, Column),
    columns(Tokens, Chart, Column, 0),
    arg(1, Found, Roots),
    arg(1, Counter, Size).

new_column(Chart, token(Token, Terminals, Ahead, Enterable), Place, Position, Expected, Column) :-
    Chart = chart(Module, Automaton, Mode, Width, Counter, LeoFrom, Leaps, Runner),
    arg(2, Mode, Bound),
    Module:nothing_predicted(Predicted),
    readings(Terminals, Token, Automaton, Readings),
    new_table(Expected, Partials),
    new_table(Expected, Nodes),
    new_table(Expected, Groups),
    new_table(Expected, Calls),
    Column = column(Module, Automaton, Mode, Width, Counter, LeoFrom, Leaps, setting(Bound, Runner, Place),
                    Position, at(Position, Predicted, Calls, _), Token, Readings, Ahead, Enterable,
                    Partials, Nodes, Groups, [], []).

begin(sentence, Found, Column) :-
    wait(0, root-Found, Column).
begin(condition(Nonterminal, Arguments), Found, Column) :-
    (   Arguments == v
    ->  wait(Nonterminal, root-Found, Column)
    ;   get(automaton, Column, Automaton),
        term_number(Automaton, Arguments, Passed),
        make_call(0, Nonterminal, Passed, root-Found, Column)
    ).

%   Finish a column, which began when there were Before edges, and go on while there is hope.

columns(Tokens, Chart, Column, Before) :-
    run_agenda(Column),
    get(counter, Column, counter(Edges)),
    get(mode, Column, mode(_, _, MostEdges)),
    get(position, Column, Position),
    get(leaps, Column, leaps(Furthest, _)),
    (   Edges > MostEdges
    ->  throw(too_large)
    ;   Tokens = [Token|Rest],
        ( Edges > Before ; Position == 0 ; Furthest > Position )
    ->  get(setting, Column, setting(_, _, Place)),
        next_place(Place, Further),
        succ(Position, Next),
        Expected is 2*(Edges-Before),
        new_column(Chart, Token, Further, Next, Expected, New),
        read_token(Column, New),
        columns(Rest, Chart, New, Edges)
    ;   true
    ).

next_place(place(Position, Input), place(Next, Rest)) :-
    Next is Position+1,
    (   Input = [_|Rest]
    ->  true
    ;   Rest = []                       % a grammar without units is not sent its input
    ).

read_token(Previous, Column) :-
    get(readers, Previous, Readers),
    read_on(Readers, Column),
    get(readings, Previous, Readings),
    get(here, Previous, At),
    project_words(Readings, At, Column),
    get(position, Column, Position),
    get(leaps, Column, leaps(_, Arrivals)),
    arg(Position, Arrivals, Leaps),
    (   var(Leaps)
    ->  true
    ;   arrive(Leaps, Column)
    ).

read_on([], _).
read_on([reader(Branch, Group, Word)|Readers], Column) :-
    take(Branch, Group, Word, none, reads, Column),
    read_on(Readers, Column).

project_words([], _, _).
project_words([Terminal-Word|Readings], At, Column) :-
    project(Terminal, Word, At, none, Column),
    project_words(Readings, At, Column).

arrive([], _).
arrive([leap(Prefix, State, Group, Solution)|Leaps], Column) :-
    go_to(Prefix, State, Group, Solution, reads, Column),
    arrive(Leaps, Column).

%   Constituents are taken up in rounds, so that no one endless line of answers starves the others.

run_agenda(Column) :-
    get(agenda, Column, Agenda),
    (   Agenda == []
    ->  true
    ;   field(agenda, N),
        setarg(N, Column, []),
        complete_all(Agenda, Column),
        run_agenda(Column)
    ).

complete_all([], _).
complete_all([found(Nonterminal, Category, Context, Node)|Agenda], Column) :-
    complete(Context, Nonterminal, Category, Node, Column),
    complete_all(Agenda, Column).

%!  complete(+Context, +Nonterminal, +Category, +Node, +Column) is det.
%
%   Extend all that waits for a new constituent, and begin the productions that it begins.

complete(Context, Nonterminal, Category, Node, Column) :-
    (   Context = call(_, At, _, _)
    ->  Call = Context
    ;   At = Context,
        arg(3, At, Calls),
        value(Calls, Nonterminal, 0, Call)
    ),
    arg(1, At, Origin),
    get(position, Column, Position),
    get(leo_from, Column, LeoFrom),
    (   Origin == Position
    ->  complete_empty(Call, Category, Node, Column)
    ;   (   Position-Origin >= LeoFrom
        ->  leo_item(Context, Nonterminal, Category, Column, Item)
        ;   Item = none
        ),
        (   Item = leo(Path, Top, skips)
        ->  reduce_to_top(Top, Path-Node, Column)
        ;   (   Context = at(_, _, _, _)
            ->  project(Nonterminal, Category, At, Node, Column)
            ;   true
            ),
            (   var(Call)
            ->  true
            ;   arg(3, Call, Waiters),
                advance(Waiters, Category, Node, reads, Column)
            )
        )
    ).

%   An empty constituent must also be kept for the waiters that are still to come. It has been called,
%   since what may be empty is never predicted as a left corner.

complete_empty(Call, Category, Node, Column) :-
    push(4, Call, Category-Node),
    arg(3, Call, Waiters),
    advance(Waiters, Category, Node, empty, Column).

advance([], _, _, _, _).
advance([Steps-Group|Waiters], Category, Child, Span, Column) :-
    take(Steps, Group, Category, Child, Span, Column),
    advance(Waiters, Category, Child, Span, Column).

project(Symbol, Category, At, Child, Column) :-
    get(module, Column, Module),
    projection(Module, Symbol, Branch),
    (   Branch == 0
    ->  true
    ;   take(Branch, group(0, [At-none], []), Category, Child, reads, Column)
    ).

%!  take(+Steps, +Group, +Category, +Child, +Span, +Column) is det.
%
%   Extend a group's edges by a child, along those of the steps that its category fits.
%   Span is `reads` or `empty`.

take(Steps, Group, Category, Child, Span, Column) :-
    arg(1, Group, State),
    (   Steps == root
    ->  setarg(1, Group, [Child|State])
    ;   Category == 0, State >= 0
    ->  go_to(Steps, Steps, Group, Child, Span, Column)
    ;   get(automaton, Column, Automaton),
        fitting(Automaton, Steps, Category, Fitting),
        take_each(Fitting, Automaton, State, Category, Group, Child, Span, Column)
    ).

take_each([], _, _, _, _, _, _, _).
take_each([Step|Steps], Automaton, State, Category, Group, Child, Span, Column) :-
    transition(Automaton, State, Step, Category, Target),
    (   Target == none
    ->  true
    ;   go_to(Step, Target, Group, Child, Span, Column)
    ),
    take_each(Steps, Automaton, State, Category, Group, Child, Span, Column).

%   Lead a group's edges to a state, if the next token allows. Further edges may join a group that is here.

go_to(Prefix, State, Group, Child, Span, Column) :-
    (   viable(Prefix, State, Column, Target)
    ->  (   Span == empty
        ->  push(3, Group, Target-Child)
        ;   true
        ),
        arg(2, Group, Items),
        extend(Items, Target, Child, Column)
    ;   true
    ).

%!  viable(+Prefix, +State, +Column, -Target) is semidet.
%
%   Target is target(State, Prefix, Heads, Completions, Group): what the edges of a state do before this
%   token. Group is `none` if they cannot go on, and else unbound until there is one.

viable(Prefix, State, Column, target(State, Prefix, Heads, Ending, Group)) :-
    prefix(Column, Prefix, Heads, Completions, Branches),
    get(ahead, Column, Ahead),
    (   Branches = branches(Ends, Continues)
    ->  (   meets(Ends, Ahead)
        ->  Ending = Completions,
            (   meets(Continues, Ahead)
            ->  true
            ;   Group = none
            )
        ;   meets(Continues, Ahead),
            Ending = []
        )
    ;   meets(Heads, Ahead),
        Ending = Completions,
        Group = none
    ).

%   A state after one symbol is not worth packing: there are no more of them than of constituents.

extend([], _, _, _).
extend([Context-Before|Items], Target, Child, Column) :-
    (   Before == none
    ->  true
    ;   get(partials, Column, Partials),
        arg(1, Target, State),
        arg(1, Context, Origin),
        value(Partials, State, Origin, Partial)
    ),
    (   nonvar(Partial)
    ->  push(2, Partial, Before-Child)
    ;   arg(3, Target, Heads),
        may_be_wanted(Heads, Context)
    ->  next_number(Column, _),
        Partial = edge(partial, [Before-Child], _, _),
        add_edge(Target, Context, Partial, Column)
    ;   true
    ),
    extend(Items, Target, Child, Column).

add_edge(target(State, Prefix, _, Ending, Group), Context, Partial, Column) :-
    (   Ending == []
    ->  true
    ;   Ending == unified
    ->  get(automaton, Column, Automaton),
        completions(Automaton, State, Completions),
        reduce(Completions, Context, Partial, Column)
    ;   reduce(Ending, Context, Partial, Column)
    ),
    (   var(Group)
    ->  get(groups, Column, Groups),
        value(Groups, 0, State, Group)
    ;   true
    ),
    (   Group == none
    ->  true
    ;   var(Group)
    ->  Group = group(State, [Context-Partial], []),
        get(automaton, Column, Automaton),
        plan(Automaton, State, Moves),
        moves(Moves, Prefix, Group, Column)
    ;   push(2, Group, Context-Partial),
        arg(3, Group, EmptyMoves),
        follow(EmptyMoves, [Context-Partial], Column)
    ).

follow([], _, _).
follow([Target-Child|EmptyMoves], Items, Column) :-
    extend(Items, Target, Child, Column),
    follow(EmptyMoves, Items, Column).

reduce([], _, _, _).
reduce([done(Production, Nonterminal, Category)|Completions], Context, Partial, Column) :-
    get(ahead, Column, Ahead),
    Place is Nonterminal//56+1,
    Bit is Nonterminal mod 56,
    arg(Place, Ahead, Ends),
    (   getbit(Ends, Bit) =:= 1,
        (   Context = at(_, Predicted, _, _)
        ->  arg(Place, Predicted, Wanted),
            getbit(Wanted, Bit) =:= 1
        ;   true
        )
    ->  add_node(Nonterminal, Category, Context, Production-Partial, Column)
    ;   true
    ),
    reduce(Completions, Context, Partial, Column).

add_node(Nonterminal, Category, Context, Link, Column) :-
    call_key(Context, Nonterminal, Column, Key),
    get(nodes, Column, Nodes),
    value(Nodes, Key, Category, Node),
    (   var(Node)
    ->  next_number(Column, _),
        Node = edge(node, [Link], _, _),
        push(agenda, Column, found(Nonterminal, Category, Context, Node)),
        (   Category == 0
        ->  true
        ;   tally(Nodes, Key, Answers),
            Link = Production-_,
            within_bound(Answers, answers, Production, Category, Column)
        )
    ;   push(2, Node, Link)
    ).

call_key(at(Position, _, _, _), Nonterminal, Column, Key) :-
    get(width, Column, Width),
    Key is Position*Width+Nonterminal.
call_key(call(Key, _, _, _), _, _, Key).

%   Numbers of terms are never positive, so a table has room for a count beside them.

tally(Table, Key, Count) :-
    value(Table, Key, 1, Tally),
    (   var(Tally)
    ->  Count = 1,
        Tally = tally(Count)
    ;   arg(1, Tally, Before),
        Count is Before+1,
        setarg(1, Tally, Count)
    ).

within_bound(Count, Symptom, Production, Term, Column) :-
    get(mode, Column, Mode),
    arg(2, Mode, Bound),
    (   Count =< Bound
    ->  true
    ;   get(automaton, Column, Automaton),
        subterm_count(Automaton, Term, Size),
        throw(exceeded(Production, Symptom, Size))
    ).

%!  moves(+Moves, +Prefix, +Group, +Column) is det.
%
%   What is the same for all the edges of a state: its calls and its goals.

moves([], _, _, _).
moves([Move|Moves], Prefix, Group, Column) :-
    move(Move, Prefix, Group, Column),
    moves(Moves, Prefix, Group, Column).

move(read, Prefix, Group, Column) :-
    get(readings, Column, Readings),
    await_word(Readings, Prefix, Group, Column).
move(wait(Nonterminals, Branch), _, Group, Column) :-
    get(ahead, Column, Ahead),
    get(width, Column, Width),
    await_each(Nonterminals, Branch, Width, Ahead, Group, Column).
move(wait(Mask, Nonterminal, Branch), _, Group, Column) :-
    get(ahead, Column, Ahead),
    (   meets(Mask, Ahead)
    ->  wait(Nonterminal, Branch-Group, Column)
    ;   true
    ).
move(call(Mask, Production, Nonterminal, Passed, Steps), _, Group, Column) :-
    get(ahead, Column, Ahead),
    (   meets(Mask, Ahead)
    ->  make_call(Production, Nonterminal, Passed, Steps-Group, Column)
    ;   true
    ).
move(empty_rule(Production, Prefix, State), _, Group, Column) :-
    go_to(Prefix, State, Group, empty_rule(Production), empty, Column).
move(prove(Mask, Step), _, Group, Column) :-
    get(ahead, Column, Ahead),
    (   meets(Mask, Ahead)
    ->  get(automaton, Column, Automaton),
        get(setting, Column, Setting),
        get(token, Column, Token),
        arg(1, Group, State),
        findall(Target-Solution, proof(Automaton, Setting, State, Step, Token, Solution, Target), Proofs),
        proved(Proofs, Step, Group, Column)
    ;   true
    ).

await_word([], _, _, _).
await_word([Terminal-Word|Readings], Prefix, Group, Column) :-
    get(module, Column, Module),
    (   Module:reads(Prefix, Terminal, Branch)
    ->  push(readers, Column, reader(Branch, Group, Word))
    ;   true
    ),
    await_word(Readings, Prefix, Group, Column).

await_each([], _, _, _, _, _).
await_each([Nonterminal|Nonterminals], Branch, Width, Ahead, Group, Column) :-
    Beginning is Width+Nonterminal,
    (   in(Beginning, Ahead)
    ->  wait(Nonterminal, Branch-Group, Column)
    ;   true
    ),
    Next is Branch+1,
    await_each(Nonterminals, Next, Width, Ahead, Group, Column).

%   A solution that has read tokens waits at the position where it ends.

proved([], _, _, _).
proved([State-Solution|Proofs], Prefix, Group, Column) :-
    (   Solution = solution(_, '$unit'(_, _, Parts)),
        compound(Parts),
        arg(1, Parts, Length),
        Length > 0
    ->  leap(Length, leap(Prefix, State, Group, Solution), Column)
    ;   go_to(Prefix, State, Group, Solution, empty, Column)
    ),
    proved(Proofs, Prefix, Group, Column).

leap(Length, Leap, Column) :-
    get(position, Column, Position),
    get(leaps, Column, Leaps),
    Leaps = leaps(Furthest, Arrivals),
    End is Position+Length,
    Further is max(End, Furthest),
    setarg(1, Leaps, Further),
    arg(End, Arrivals, Others),
    (   var(Others)
    ->  Others = [Leap]
    ;   setarg(End, Arrivals, [Leap|Others])
    ).

%!  wait(+Nonterminal, +Waiter, +Column) is det.
%
%   For a nonterminal that is passed nothing.

wait(Nonterminal, Waiter, Column) :-
    get(here, Column, At),
    arg(3, At, Calls),
    value(Calls, Nonterminal, 0, Call),
    (   var(Call)
    ->  Call = call(_, At, [Waiter], []),
        predict(Nonterminal, At, Column)
    ;   join(Call, Waiter, Column)
    ).

join(Call, Waiter, Column) :-
    push(3, Call, Waiter),
    arg(4, Call, Empties),
    (   Empties == []
    ->  true
    ;   take_empties(Empties, Waiter, Column)
    ).

take_empties([], _, _).
take_empties([Category-Node|Empties], Steps-Group, Column) :-
    take(Steps, Group, Category, Node, empty, Column),
    take_empties(Empties, Steps-Group, Column).

%   Let a nonterminal and its left corners be found from here, and enter those that run top-down.

predict(Nonterminal, At, Column) :-
    arg(2, At, Predicted),
    (   in(Nonterminal, Predicted)
    ->  true
    ;   get(module, Column, Module),
        nonterminal(Module, Nonterminal, Corners, _),
        get(enterable, Column, Enterable),
        add_words(Corners, Predicted, Enterable, Entered),
        enter_all(Entered, At, Column)
    ).

%   Add a mask to a set. Entered is the mask of what is new there, and in Enterable.

add_words([], _, _, []).
add_words([Place-Bits|Mask], Set, Enterable, Entered0) :-
    arg(Place, Set, Before),
    After is Before \/ Bits,
    (   After == Before
    ->  Entered0 = Entered
    ;   nb_linkarg(Place, Set, After),
        arg(Place, Enterable, Wanted),
        (   Wanted == 0
        ->  Entered0 = Entered
        ;   New is (After xor Before) /\ Wanted,
            Entered0 = [Place-New|Entered]
        )
    ),
    add_words(Mask, Set, Enterable, Entered).

enter_all([], _, _).
enter_all([Place-Bits|Mask], At, Column) :-
    (   Bits == 0
    ->  enter_all(Mask, At, Column)
    ;   Nonterminal is (Place-1)*56+lsb(Bits),
        enter(Nonterminal, 0, At, Column),
        Rest is Bits /\ (Bits-1),
        enter_all([Place-Rest|Mask], At, Column)
    ).

enter(Nonterminal, Passed, Context, Column) :-
    get(automaton, Column, Automaton),
    entry(Automaton, Nonterminal, Passed, Root, State),
    (   viable(Root, State, Column, Target)
    ->  add_edge(Target, Context, none, Column)
    ;   true
    ).

%!  make_call(+Production, +Nonterminal, +Passed, +Waiter, +Column) is det.
%
%   Arguments that grow under left recursion give new calls without end, so all but the first few are
%   restricted.

make_call(Production, Nonterminal, Passed, Waiter, Column) :-
    get(here, Column, At),
    arg(3, At, Calls),
    value(Calls, Nonterminal, Passed, Known),
    (   nonvar(Known)
    ->  join(Known, Waiter, Column)
    ;   tally(Calls, Nonterminal, Count),
        (   restricts(Count, Nonterminal, Passed, Column, Restricted)
        ->  value(Calls, Nonterminal, Restricted, Call),
            call_once(Call, Nonterminal, Restricted, Waiter, Column)
        ;   within_bound(Count, calls, Production, Passed, Column),
            call_once(Known, Nonterminal, Passed, Waiter, Column)
        )
    ).

restricts(Count, Nonterminal, Passed, Column, Restricted) :-
    get(mode, Column, mode(false, _, _)),
    get(module, Column, Module),
    Module:whole_calls(Whole),
    Count > Whole,
    \+ Module:passed_whole(Nonterminal),
    get(automaton, Column, Automaton),
    restricted_call(Automaton, Passed, Restricted).

call_once(Call, Nonterminal, Passed, Waiter, Column) :-
    (   var(Call)
    ->  next_number(Column, Number),
        Key is -Number,
        get(here, Column, At),
        Call = call(Key, At, [Waiter], []),
        enter(Nonterminal, Passed, Call, Column)
    ;   join(Call, Waiter, Column)
    ).

%!  leo_item(+Context, +Nonterminal, +Category, +Column, -Item) is det.
%
%   Where the only use of a constituent is to complete another, and so on upwards, it is joined straight
%   to the topmost (pydcg/parsers/chart/leo.py has an example). Item is `none`, or leo(Path, Top, Saving)
%   with Saving `skips` if there is anything in between. None of that depends on where it ends.
%   Path links its partial to the path above it, so that pydcg_forest can count through it.

leo_item(Context, Nonterminal, Category, Column, Item) :-
    origin(Context, at(_, _, _, Items)),
    (   var(Items)
    ->  new_table(0, Items)
    ;   true
    ),
    call_key(Context, Nonterminal, Column, Key),
    value(Items, Key, Category, Known),
    (   var(Known)
    ->  Known = known(Item),
        new_leo_item(Context, Nonterminal, Category, Column, Item)
    ;   Known = known(Done),
        nonvar(Done)
    ->  Item = Done
    ;   Item = none                     % a cycle
    ).

origin(Context, At) :-
    (   Context = call(_, At, _, _)
    ->  true
    ;   At = Context
    ).

new_leo_item(Context, Nonterminal, Category, Column, Item) :-
    (   only_use(Context, Nonterminal, Category, Column, use(Above, Partial, Prefix, State)),
        only_completion(Prefix, State, Above, Column, Completion)
    ->  Completion = done(Production, Parent, Completed),
        leo_item(Above, Parent, Completed, Column, ParentItem),
        (   ParentItem = leo(Path, Top, _)
        ->  Saving = skips
        ;   Path = none,
            Top = top(Completion, Above),
            Saving = nothing
        ),
        Item = leo(edge(leo(Production), [Partial-Path], _, _), Top, Saving)
    ;   Item = none
    ).

only_use(Context, Nonterminal, Category, Column, Use) :-
    Seen = seen(false),
    \+ ( use(Context, Nonterminal, Category, Column, _),
         arg(1, Seen, Before),
         nb_setarg(1, Seen, true),
         Before == true
       ),
    use(Context, Nonterminal, Category, Column, Use).

use(Context, Nonterminal, Category, Column, Use) :-
    waiter(Context, Nonterminal, Column, Steps-Group),
    (   Steps == root
    ->  Use = root
    ;   Group = group(State, Items, _),
        step(Steps, State, Category, Column, Prefix, Target),
        prefix(Column, Prefix, Heads, _, _),
        '$member'(Above-Partial, Items),
        may_be_wanted(Heads, Above),
        Use = use(Above, Partial, Prefix, Target)
    ).

waiter(call(_, _, Waiters, _), _, _, Waiter) :-
    '$member'(Waiter, Waiters).
waiter(At, Nonterminal, Column, Waiter) :-
    At = at(_, _, Calls, _),
    (   get(module, Column, Module),
        projection(Module, Nonterminal, Branch),
        Branch \== 0,
        Waiter = Branch-group(0, [At-none], [])
    ;   value(Calls, Nonterminal, 0, Call),
        nonvar(Call),
        waiter(Call, Nonterminal, Column, Waiter)
    ).

step(Steps, State, Category, Column, Prefix, Target) :-
    (   Category == 0, State >= 0
    ->  Prefix = Steps,
        Target = Steps
    ;   get(automaton, Column, Automaton),
        fitting(Automaton, Steps, Category, Fitting),
        '$member'(Prefix, Fitting),
        transition(Automaton, State, Prefix, Category, Target),
        Target \== none
    ).

only_completion(Prefix, State, Context, Column, Completion) :-
    prefix(Column, Prefix, _, Ending, Branches),
    Branches == leaf,
    (   Ending == unified
    ->  get(automaton, Column, Automaton),
        completions(Automaton, State, Completions)
    ;   Completions = Ending
    ),
    Completions = [Completion],
    (   Context = at(_, Predicted, _, _)
    ->  arg(2, Completion, Nonterminal),
        in(Nonterminal, Predicted)
    ;   true
    ).

reduce_to_top(top(Completion, Context), Link, Column) :-
    next_number(Column, _),
    reduce([Completion], Context, edge(partial, [Link], _, _), Column).
