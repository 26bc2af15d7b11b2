:- module(pydcg_chart,
          [ fill_chart/8                % +Module, +Mode, +Root, +Goals, +Tokens, -Size, -Links, -Roots
          ]).
:- set_module(base(system)).
:- set_prolog_flag(optimise, true).
:- use_module(pydcg_automaton).

/** <module> A chart parser

Earley deduction (Pereira and Warren 1983) joined to left-corner parsing (Moore 2000), with one token
of lookahead, and Leo items (Leo 1991) for right recursion. States and categories are the integers of pydcg_automaton.

An edge is state(State, Origin, Context) or found(Key, Category, Nonterminal, Origin). A key numbers a
nonterminal at a position, or is negative for a call that was passed arguments. A context is such a
call's key, `top_down` or `bottom_up`. Edges are numbered from 2: in a link, 1 stands for a word or for
the empty prefix.
*/

:- thread_local
    expects/4,                          % Key, State, Step or fan, Group
    active/4,                           % Group, Context, Origin, Edge
    empty/3,                            % Key, Category, Edge
    arrives/4,                          % Position, Prefix, Edge, Link: a unit has read up to there
    leo_item/3,                         % Key, Category, Item
    leo_link/1.                         % Link

%   The helpers of the inner loop are compiled away. chart_masks.py describes masks and sets.

field(module, 1).       field(automaton, 2).    field(mode, 3).         field(width, 4).
field(counter, 5).      field(predictions, 6).  field(position, 7).     field(token, 8).
field(terminals, 9).    field(ahead, 10).       field(trie, 11).        field(predicted, 12).
field(root, 13).        field(setting, 14).     field(leo_from, 15).    field(enterable, 16).

goal_expansion(get(Field, Column, Value), arg(N, Column, Value)) :-
    field(Field, N).
goal_expansion(key(Slot, Column, Key),
               ( get(position, Column, Position),
                 get(width, Column, Width),
                 Key is Position*Width+Slot
               )).
goal_expansion(next_number(Column, Number),
               ( get(counter, Column, Counter),
                 arg(1, Counter, Last),
                 Number is Last+1,
                 nb_linkarg(1, Counter, Number)
               )).
goal_expansion(predicted_at(Origin, Column, Predicted),
               ( get(predictions, Column, Predictions),
                 Index is Origin+1,
                 arg(Index, Predictions, Predicted)
               )).
goal_expansion(take(Automaton, State, Steps, Category, Step, Target),
               ( (   Steps < 0
                 ->  fan_step(Automaton, Steps, Category, Step)
                 ;   Step = Steps
                 ),
                 transition(Automaton, State, Step, Category, Target)
               )).
goal_expansion(in(Nonterminal, Set),
               ( Place is Nonterminal//56+1,
                 arg(Place, Set, Word),
                 getbit(Word, Nonterminal mod 56) =:= 1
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

rest_meets(Mask, Set) :-
    meets(Mask, Set).

%!  fill_chart(+Module, +Mode, +Root, +Goals, +Tokens, -Size, -Links, -Roots) is det.
%
%   Tokens are token(Term, Terminals, Ahead, Enterable), the last for the end of the input. Term is
%   v(Word), or `v` if no variable can take the word. Links is the packed forest: state(Edge, Link) or
%   found(Edge, Link) for the first way to build each edge, and more(Edge, Link) for the others. No number
%   exceeds Size. Mode is mode(Exact, Bound, MostEdges). Root is `sentence`, or condition(Nonterminal,
%   Arguments) for a call that may end anywhere. Goals is goals(Runner, Place), for pydcg_goals.
%
%   @throws exceeded(Production, Symptom, Size) if the bound is exceeded.
%   @throws too_large once a column ends with more than MostEdges so far.

fill_chart(Module, Mode, Root, Goals, Tokens, Size, Links, Roots) :-
    open_automaton(Module, Automaton),
    Module:width(Width),
    Module:leo_from(LeoFrom),
    length(Tokens, Length),
    functor(Predictions, predictions, Length),
    functor(Counter, counter, 1),
    nb_setarg(1, Counter, 1),
    Chart = chart(Module, Automaton, Mode, Width, Counter, Predictions, root(0), LeoFrom),
    columns(Tokens, 0, root(Root), Goals, Chart, Links0, Roots),
    findall(Link, leo_link(Link), Links, Links0),
    arg(1, Counter, Size).

columns([Reading|Tokens], Position, Previous, Goals, Chart, Links0, Roots0) :-
    Reading = token(Token, Terminals, Ahead, Enterable),
    Chart = chart(Module, Automaton, Mode, Width, Counter, Predictions, Root, LeoFrom),
    Mode = mode(_, Bound, MostEdges),
    Goals = goals(Runner, Place),
    trie_new(Trie),
    Module:nothing_predicted(Predicted),
    Next is Position+1,
    arg(Next, Predictions, Predicted),
    Column = column(Module, Automaton, Mode, Width, Counter, Predictions, Position, Token, Terminals, Ahead,
                    Trie, Predicted, Root, setting(Bound, Runner, Place), LeoFrom, Enterable),
    findall(Link, begin(Previous, Column, Link), First),
    rounds(First, Column, Links0, Links),
    (   arg(1, Counter, Edges),
        Edges > MostEdges
    ->  throw(too_large)
    ;   true
    ),
    arg(1, Root, Key),
    (   Key == 0, Tokens \== []
    ->  Roots0 = Roots
    ;   findall(Id, trie_gen(Trie, found(Key, _, _, _), Id), Roots0, Roots)
    ),
    trie_destroy(Trie),
    (   (   Tokens == []
        ;   First == [], Position > 0, \+ arrives(_, _, _, _)
        )
    ->  Links = [],
        Roots = []
    ;   term_number(Automaton, Token, Word),
        next_place(Place, Further),
        columns(Tokens, Next, word(Word, Terminals), goals(Runner, Further), Chart, Links, Roots)
    ).

next_place(place(Position, Input), place(Next, Rest)) :-
    Next is Position+1,
    (   Input = [_|Rest]
    ->  true
    ;   Rest = []                       % a grammar without units is not sent its input
    ).

begin(root(sentence), Column, Link) :-
    predict(0, Column, Link).
begin(root(condition(Nonterminal, Arguments)), Column, Link) :-
    get(root, Column, Root),
    (   Arguments == v
    ->  nb_setarg(1, Root, Nonterminal),
        predict(Nonterminal, Column, Link)
    ;   get(automaton, Column, Automaton),
        term_number(Automaton, Arguments, Call),
        call_key(0, Nonterminal, Call, Column, Key, New),
        nb_setarg(1, Root, Key),
        enter(Nonterminal, New, Key, Column, Link)
    ).
begin(word(Word, Terminals), Column, Link) :-
    get(position, Column, Position),
    (   get(width, Column, Width),
        Key is Position*Width-1,
        advance_waiting(Key, Word, 1, now, Column, Link)
    ;   Origin is Position-1,
        '$member'(Terminal, Terminals),
        begin_productions(Terminal, Word, Origin, 1, Column, Link)
    ;   retract(arrives(Position, Prefix, Edge, Way)),
        add_state(Prefix, Edge, Way, Column, Link)
    ).

%   Each round works on the edges that the one before it found.

rounds([], _, Links, Links) :-
    !.
rounds(Found, Column, Links0, Links) :-
    new_edges(Found, Edges, Links0, Links1),
    findall(Link, process_each(Edges, Column, Link), Next),
    rounds(Next, Column, Links1, Links).

new_edges([], [], Links, Links).
new_edges([Found|More], Edges0, Links0, Links) :-
    new_edge(Found, Edges0, Edges, Links0, Links1),
    new_edges(More, Edges, Links1, Links).

new_edge(more(Id, Link), Edges, Edges, [more(Id, Link)|Links], Links).
new_edge(partial(Id, Link), Edges, Edges, [state(Id, Link)|Links], Links).
new_edge(state(Id, Link, Edge), [Id-Edge|Edges], Edges, [state(Id, Link)|Links], Links).
new_edge(found(Id, Link, Edge), [Id-Edge|Edges], Edges, [found(Id, Link)|Links], Links).

process_each([Id-Edge|Edges], Column, Link) :-
    (   process(Edge, Id, Column, Link)
    ;   process_each(Edges, Column, Link)
    ).

%!  process(+Edge, +Id, +Column, -Link) is nondet.
%
%   An edge is recorded and then meets the edges recorded before it, so each pair meets once.

process(state(State, Origin, Context), Id, Column, Link) :-
    get(automaton, Column, Automaton),
    get(ahead, Column, Ahead),
    plan(Automaton, State, Moves),
    allowed(Moves, Ahead, Move),
    move(Move, item(State, Origin, Context, Id), Column, Link).
process(found(Key, Category, Nonterminal, Origin), Id, Column, Link) :-
    get(position, Column, Position),
    (   Origin == Position
    ->  assertz(empty(Key, Category, Id)),
        advance_waiting(Key, Category, Id, later, Column, Link)
    ;   get(leo_from, Column, LeoFrom),
        Position-Origin >= LeoFrom,
        leo(found(Key, Category, Nonterminal, Origin), Column, leo(Item, Top, skips))
    ->  reduce_to_top(Top, Item-Id, Column, Link)
    ;   advance_waiting(Key, Category, Id, now, Column, Link)
    ;   Key >= 0,
        begin_productions(Nonterminal, Category, Origin, Id, Column, Link)
    ).

allowed([Mask-Move0|Moves], Ahead, Move) :-
    (   meets(Mask, Ahead),
        Move = Move0
    ;   allowed(Moves, Ahead, Move)
    ).

move(complete(Production, Nonterminal, Category), item(_, Origin, Context, Id), Column, Link) :-
    wanted(Nonterminal, Origin, Context, Column, Key),
    add_found(found(Key, Category, Nonterminal, Origin), Production-Id, Column, Link).
move(complete_each(Productions), item(_, Origin, Context, Id), Column, Link) :-
    get(ahead, Column, Ahead),
    '$member'(Production-Nonterminal, Productions),
    in(Nonterminal, Ahead),
    wanted(Nonterminal, Origin, Context, Column, Key),
    add_found(found(Key, 0, Nonterminal, Origin), Production-Id, Column, Link).
move(wait(Prefix), item(State, Origin, Context, Id), Column, Link) :-
    get(trie, Column, Trie),
    (   trie_lookup(Trie, State, Group)
    ->  assertz(active(Group, Context, Origin, Id)),
        fail
    ;   next_number(Column, Group),
        trie_insert(Trie, State, Group),
        assertz(active(Group, Context, Origin, Id)),
        expect(Prefix, State, Group, Column, Link)
    ).
move(skip(Nonterminal, Step), Item, Column, Link) :-
    key(Nonterminal, Column, Key),
    advance_over_empty(Key, Step, Item, Column, Link).
move(empty_rule(Production, Prefix, Target), item(_, Origin, Context, Id), Column, Link) :-
    add_state(Prefix, state(Target, Origin, Context), Id-empty_rule(Production), Column, Link).
move(call(Production, Nonterminal, Call, Step), Item, Column, Link) :-
    Item = item(State, Origin, Context, Id),
    call_key(Production, Nonterminal, Call, Column, Key, New),
    assertz(expects(Key, State, Step, one(Context, Origin, Id))),
    (   var(New)
    ->  advance_over_empty(Key, Step, Item, Column, Link)
    ;   enter(Nonterminal, New, Key, Column, Link)
    ).
move(prove(Step), item(State, Origin, Context, Id), Column, Link) :-
    get(automaton, Column, Automaton),
    get(setting, Column, Setting),
    get(token, Column, Token),
    proof(Automaton, Setting, State, Step, Token, Solution, Target),
    (   Solution = solution(_, '$unit'(_, _, Parts)),
        compound(Parts),
        arg(1, Parts, Length),
        Length > 0
    ->  get(position, Column, Position),
        End is Position+Length,
        assertz(arrives(End, Step, state(Target, Origin, Context), Id-Solution)),
        fail
    ;   add_state(Step, state(Target, Origin, Context), Id-Solution, Column, Link)
    ).

wanted(Nonterminal, Origin, Context, Column, Key) :-
    (   Context == bottom_up
    ->  predicted_at(Origin, Column, Predicted),
        in(Nonterminal, Predicted)
    ;   true
    ),
    (   integer(Context)
    ->  Key = Context
    ;   get(width, Column, Width),
        Key is Origin*Width+Nonterminal
    ).

%!  leo(+Constituent, +Column, -Item) is semidet.
%
%   Where the only use of a constituent is to complete another, and so on upwards, it is joined straight
%   to the topmost (pydcg/parsers/chart/leo.py has an example). Item is `none`, or leo(Id, Top, Saving)
%   with Saving `skips` if there is anything in between. None of that depends on where it ends.
%   The item's link, from its partial to the item above it, lets pydcg_forest count through it.

leo(found(Key, Category, _, _), _, Item) :-
    leo_item(Key, Category, Known),
    !,
    Item = Known.
leo(Constituent, Column, Item) :-
    Constituent = found(Key, Category, _, _),
    asserta(leo_item(Key, Category, none)),
    findall(Use, use(Constituent, Column, Use), [Partial-state(State, Origin, Context)]),
    get(automaton, Column, Automaton),
    plan(Automaton, State, [Ahead-complete(Production, Nonterminal, Completed)]),
    wanted(Nonterminal, Origin, Context, Column, ParentKey),
    Parent = found(ParentKey, Completed, Nonterminal, Origin),
    next_number(Column, Id),
    (   leo(Parent, Column, leo(Above, Top, _))
    ->  New = leo(Id, Top, skips)
    ;   Above = 1,
        New = leo(Id, top(Ahead, Production, Parent), nothing)
    ),
    assertz(leo_link(leo(Id, Production, Partial-Above))),
    asserta(leo_item(Key, Category, New)),
    Item = New.

use(found(Key, Category, Nonterminal, From), Column, Partial-state(Target, Origin, Context)) :-
    get(automaton, Column, Automaton),
    (   expects(Key, State, Steps, Group),
        take(Automaton, State, Steps, Category, Step, Target),
        (   Group = one(Context, Origin, Partial)
        ->  true
        ;   active(Group, Context, Origin, Partial)
        )
    ;   Key >= 0,
        project(Automaton, Nonterminal, Category, Step, Target),
        Partial = 1, Origin = From, Context = bottom_up
    ),
    masks(Automaton, Step, Heads, _),
    may_be_wanted(Heads, Origin, Context, Column).

reduce_to_top(top(Mask, Production, Parent), Way, Column, Link) :-
    get(ahead, Column, Ahead),
    meets(Mask, Ahead),
    next_number(Column, Partial),
    (   Link = partial(Partial, Way)
    ;   add_found(Parent, Production-Partial, Column, Link)
    ).

may_be_wanted(Heads, Origin, Context, Column) :-
    (   Context == bottom_up
    ->  predicted_at(Origin, Column, Predicted),
        meets(Heads, Predicted)
    ;   true
    ).

%   The edges of one state at one position are a group, which looks at the grammar once.

expect(Prefix, State, Group, Column, _) :-
    get(module, Column, Module),
    get(terminals, Column, Terminals),
    '$member'(Terminal, Terminals),
    Module:reads(Prefix, Terminal, Step),
    get(width, Column, Width),
    Slot is Width-1,                    % the last slot at each position is its word's
    key(Slot, Column, Key),
    assertz(expects(Key, State, Step, Group)),
    fail.
expect(Prefix, State, Group, Column, Link) :-
    get(module, Column, Module),
    get(ahead, Column, Ahead),
    Module:calls(Prefix, Nonterminal, Mask, Steps),
    meets(Mask, Ahead),
    (   integer(Steps)
    ->  Step = Steps
    ;   get(automaton, Column, Automaton),
        fan(Automaton, Steps, Step)
    ),
    key(Nonterminal, Column, Key),
    assertz(expects(Key, State, Step, Group)),
    predict(Nonterminal, Column, Link).

%!  predict(+Nonterminal, +Column, -Link) is nondet.
%
%   Let a nonterminal and its left corners be found from here, and enter those that run top-down.

predict(Nonterminal, Column, Link) :-
    get(predicted, Column, Predicted),
    \+ in(Nonterminal, Predicted),
    get(automaton, Column, Automaton),
    nonterminal(Automaton, Nonterminal, Corners, _),
    get(enterable, Column, Enterable),
    add_words(Corners, Predicted, Enterable, Entered),
    '$member'(Place-Bits, Entered),
    set_bit(Bits, Bit),
    Corner is (Place-1)*56+Bit,
    enter(Corner, 0, top_down, Column, Link).

%   Add a mask to a set. Entered is the mask of what is new there, and in Enterable.

add_words([], _, _, []).
add_words([Place-Bits|Mask], Set, Enterable, Entered0) :-
    arg(Place, Set, Before),
    After is Before \/ Bits,
    (   After == Before
    ->  Entered0 = Entered
    ;   nb_setarg(Place, Set, After),
        arg(Place, Enterable, Wanted),
        New is (After xor Before) /\ Wanted,
        (   New == 0
        ->  Entered0 = Entered
        ;   Entered0 = [Place-New|Entered]
        )
    ),
    add_words(Mask, Set, Enterable, Entered).

set_bit(Mask, Bit) :-
    Mask =\= 0,
    Lowest is lsb(Mask),
    (   Bit = Lowest
    ;   Rest is Mask xor (1<<Lowest),
        set_bit(Rest, Bit)
    ).

enter(Nonterminal, Call, Context, Column, Link) :-
    get(automaton, Column, Automaton),
    get(position, Column, Position),
    entry(Automaton, Nonterminal, Call, State),
    process(state(State, Position, Context), 1, Column, Link).

%!  call_key(+Production, +Nonterminal, +Call, +Column, -Key, -New) is det.
%
%   New is the call to make, and is left unbound if it has been made before. Arguments that grow
%   under left recursion give new calls without end, so all but the first few are restricted.

call_key(Production, Nonterminal, Call, Column, Key, New) :-
    get(trie, Column, Trie),
    (   trie_lookup(Trie, call(Nonterminal, Call), Key)
    ->  true
    ;   tally(Trie, calls(Nonterminal), Calls),
        admitted(Calls, Production, Nonterminal, Call, Column, Admitted),
        (   Admitted \== Call,
            trie_lookup(Trie, call(Nonterminal, Admitted), Key)
        ->  true
        ;   next_number(Column, Number),
            Key is -Number,
            trie_insert(Trie, call(Nonterminal, Admitted), Key),
            New = Admitted
        )
    ).

admitted(Calls, Production, Nonterminal, Call, Column, Admitted) :-
    get(mode, Column, mode(Exact, Bound, _)),
    get(module, Column, Module),
    Module:whole_calls(Whole),
    (   Exact == false,
        Calls > Whole,
        \+ Module:passed_whole(Nonterminal)
    ->  get(automaton, Column, Automaton),
        restricted_call(Automaton, Call, Admitted)
    ;   Calls > Bound
    ->  get(automaton, Column, Automaton),
        subterm_count(Automaton, Call, Size),
        throw(exceeded(Production, calls, Size))
    ;   Admitted = Call
    ).

advance_waiting(Key, Category, Child, When, Column, Link) :-
    get(automaton, Column, Automaton),
    expects(Key, State, Steps, Group),
    take(Automaton, State, Steps, Category, Step, Target),
    viable(Step, Column, Heads),
    (   Group = one(Context, Origin, Id)
    ->  true
    ;   active(Group, Context, Origin, Id)
    ),
    add_state(Heads, state(Target, Origin, Context), Id-Child, When, Column, Link).

advance_over_empty(Key, Steps, item(State, Origin, Context, Id), Column, Link) :-
    get(automaton, Column, Automaton),
    empty(Key, Category, Child),
    take(Automaton, State, Steps, Category, Step, Target),
    add_state(Step, state(Target, Origin, Context), Id-Child, Column, Link).

begin_productions(Symbol, Category, Origin, Child, Column, Link) :-
    get(automaton, Column, Automaton),
    project(Automaton, Symbol, Category, Prefix, Target),
    viable(Prefix, Column, Heads),
    new_state(Heads, state(Target, Origin, bottom_up), Column, Id),
    taken_up(now, Id, 1-Child, state(Target, Origin, bottom_up), Column, Link).

viable(Prefix, Column, Heads) :-
    get(automaton, Column, Automaton),
    get(ahead, Column, Ahead),
    masks(Automaton, Prefix, Heads, Mask),
    meets(Mask, Ahead).

add_state(Prefix, Edge, Way, Column, Link) :-
    viable(Prefix, Column, Heads),
    add_state(Heads, Edge, Way, later, Column, Link).

%   A state after one symbol is not worth packing: there are no more of them than of constituents.

add_state(Heads, Edge, Way, When, Column, Link) :-
    get(trie, Column, Trie),
    (   Way = 1-_
    ->  new_state(Heads, Edge, Column, Id),
        taken_up(When, Id, Way, Edge, Column, Link)
    ;   trie_lookup(Trie, Edge, Id)
    ->  Link = more(Id, Way)
    ;   new_state(Heads, Edge, Column, Id),
        trie_insert(Trie, Edge, Id),
        taken_up(When, Id, Way, Edge, Column, Link)
    ).

%   A state that has just read something is processed at once, which saves copying it into the next round.
%   After an empty child it must wait, or it could meet that child twice.

taken_up(later, Id, Way, Edge, _, state(Id, Way, Edge)).
taken_up(now, Id, Way, Edge, Column, Link) :-
    (   Link = partial(Id, Way)
    ;   process(Edge, Id, Column, Link)
    ).

new_state(Heads, state(_, Origin, Context), Column, Id) :-
    may_be_wanted(Heads, Origin, Context, Column),
    next_number(Column, Id).

add_found(Edge, Way, Column, Link) :-
    get(trie, Column, Trie),
    (   trie_lookup(Trie, Edge, Id)
    ->  Link = more(Id, Way)
    ;   next_number(Column, Id),
        trie_insert(Trie, Edge, Id),
        Link = found(Id, Way, Edge),
        within_bound(Edge, Way, Column)
    ).

within_bound(found(Key, Category, _, _), Production-_, Column) :-
    Category \== 0,
    get(trie, Column, Trie),
    tally(Trie, answers(Key), Answers),
    get(mode, Column, mode(_, Bound, _)),
    Answers > Bound,
    !,
    get(automaton, Column, Automaton),
    subterm_count(Automaton, Category, Size),
    throw(exceeded(Production, answers, Size)).
within_bound(_, _, _).

tally(Trie, Key, Count) :-
    (   trie_lookup(Trie, Key, Before)
    ->  Count is Before+1
    ;   Count = 1
    ),
    trie_update(Trie, Key, Count).
