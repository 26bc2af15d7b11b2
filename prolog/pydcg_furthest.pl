:- module(pydcg_furthest,
          [ furthest/6,                 % +Inferences, +Module, +Start, +Packed, +Sandboxed, -Answer
            failed/2,                   % +Number, +Goal
            failed_phrase/4,            % +Number, +Body, +Tokens, ?Rest
            measured/2,                 % ?List, ?Length
            lexed/1,                    % ?Tokens
            looking_ahead/0
          ]).
:- set_module(base(system)).
:- use_module(pydcg_long, [reserve/1]).
:- use_module(pydcg_terms).

/** <module> The furthest failure of a depth-first parse

The grammar itself is run, on a list in which some tails are attributed variables. Whatever reads past
one wakes the hook, be it a rule, a plain clause or a library, and the hook supplies the real tail:

    [the, cat | A]      A is at(2, coarse, [sat, on | B])

Waking is slow, so there are two runs. The coarse one has a watch every 128 tokens, and finds the
stretch. The fine one has a watch on each token of that stretch, and notes what was wanted there.

pydcg/tools/explain/furthest.py adds the calls of the other exported predicates to a copy
of the rules.
*/

stretch(128).
most_goals(3).

%!  furthest(+Inferences, +Module, +Start, +Packed, +Sandboxed, -Answer) is det.
%
%   Answer holds the term stop(Outcome, Reached, Expected, Goals), and another for a second stage that
%   has failed there, with its tokens and the place in the input of the one at which it stopped.
%   Outcome is `rejected`, `parsed`, or `unfinished` if a run took more inferences than given.

furthest(Inferences, Module, start(Input, _, _, Goal), Packed, _, Answer) :-
    reserve(Packed),
    tokens(Packed, Tokens),
    nb_setval('$pydcg_parses', 0),
    setup_call_cleanup(
        mute(Streams),
        stops(Inferences, reader(Input, Module:Goal), Tokens, Stops),
        unmute(Streams)),
    terms_text(Stops, Answer).

stops(Inferences, Reader, Tokens, [Stop|Second]) :-
    stop(Inferences, Reader, Tokens, Stop, Phrase),
    (   Phrase = phrase(Body, Lexed, Rest),
        Reader = reader(_, Module:_),
        stop(Inferences, reader(Input, phrase(Module:Body, Input, Rest)), Lexed, Inner, _),
        Inner = stop(rejected, Index, _, _)
    ->  (   drop(Index, Lexed, [Token|_])
        ->  origin(Inferences, Reader, Tokens, Lexed, Index, Place),
            Second = [Inner, [Token], Place]
        ;   Second = [Inner, [], unknown]
        )
    ;   Second = []
    ).

mute(streams(Null, Output, UserOutput, UserError)) :-
    open_null_stream(Null),
    current_output(Output),
    stream_property(UserOutput, alias(user_output)),
    stream_property(UserError, alias(user_error)),
    !,
    direct(Null, Null, Null).

unmute(streams(Null, Output, UserOutput, UserError)) :-
    direct(Output, UserOutput, UserError),
    close(Null).

direct(Output, UserOutput, UserError) :-
    set_stream(UserOutput, alias(user_output)),
    set_stream(UserError, alias(user_error)),
    set_output(Output).

%   The notes are notes(Reached, Expected, Goals, Phrase, Gate), and outlive backtracking. The gate is the
%   furthest coarse watch, with the number of times that the search comes to it. When the last of those
%   visits has failed, the fine run has nothing more to learn, and need not backtrack through the rest.

stop(Inferences, Reader, Tokens, stop(Outcome, Reached, Expected, Goals), Phrase) :-
    stretch(Stretch),
    nb_setval('$pydcg_notes', notes(0, [], [], none, gate(0, 0))),
    (   drop(Stretch, Tokens, _)
    ->  run(Inferences, Reader, coarse(Tokens, 0), Found)
    ;   Found = rejected
    ),
    (   Found == rejected
    ->  nb_getval('$pydcg_notes', notes(Passed, _, _, _, _)),
        From is max(0, Passed-1),
        To is Passed+Stretch,
        run(Inferences, Reader, fine(Tokens, 0, From, To), Outcome)
    ;   Outcome = Found
    ),
    nb_getval('$pydcg_notes', notes(Reached, Expected0, Goals, Phrase, _)),
    sort(Expected0, Expected).

run(Inferences, reader(Input, Goal), Watching, Outcome) :-
    statistics(inferences, Before),
    (   catch(\+ \+ ( call(Watching, Input), call_with_inference_limit(Goal, Inferences, _) ),
              '$pydcg_last_visit',
              fail)
    ->  Ended = parsed
    ;   Ended = rejected
    ),
    statistics(inferences, After),
    (   After-Before >= Inferences
    ->  Outcome = unfinished
    ;   Outcome = Ended
    ).

coarse(Tokens, Position, Watch) :-
    put_attr(Watch, pydcg_furthest, at(Position, coarse, Cells)),
    stretch(Stretch),
    (   take(Stretch, Tokens, Rest, Cells, Tail)
    ->  Next is Position+Stretch,
        coarse(Rest, Next, Tail)
    ;   Cells = Tokens
    ).

fine(Tokens, 0, From, To, Cells) :-
    take(From, Tokens, Rest, Cells, Tail),
    watch_each(Rest, From, To, Tail).

watch_each(Tokens, Position, To, Watch) :-
    put_attr(Watch, pydcg_furthest, at(Position, fine, Cells)),
    (   Position < To,
        Tokens = [Token|Rest]
    ->  Cells = [Token|Tail],
        succ(Position, Next),
        watch_each(Rest, Next, To, Tail)
    ;   Cells = Tokens
    ).

take(0, Tokens, Tokens, Tail, Tail) :-
    !.
take(Count, [Token|Tokens], Rest, [Token|Cells], Tail) :-
    succ(Fewer, Count),
    take(Fewer, Tokens, Rest, Cells, Tail).

drop(Count, Tokens, Rest) :-
    take(Count, Tokens, Rest, _, _).

attr_unify_hook(at(Position, Grain, Cells), Wanted) :-
    (   get_attr(Wanted, pydcg_furthest, at(Other, _, _))
    ->  Other == Position
    ;   (   ( var(Wanted) ; nb_current('$pydcg_looking_ahead', true) )
        ->  true
        ;   note(Grain, Position, Cells, Wanted)
        ),
        Wanted = Cells
    ).
attr_unify_hook(lexeme(Left), List) :-
    (   nonvar(List),
        List = [Token|Rest]
    ->  (   Left > 1
        ->  true
        ;   var(Token)
        ->  put_attr(Token, pydcg_furthest, origin(Left))
        ;   note_origin(Left)
        ),
        (   succ(Fewer, Left)
        ->  watch_lexeme(Rest, Fewer)
        ;   true
        )
    ;   true
    ).
attr_unify_hook(origin(Left), _) :-
    note_origin(Left).

note(Grain, Position, Cells, Wanted) :-
    nb_getval('$pydcg_notes', Notes),
    succ(Position, Next),
    b_setval('$pydcg_read', Grain-Next),
    arg(5, Notes, Gate),
    visit(Grain, Position, Gate),
    (   arg(1, Notes, Reached),
        Position < Reached
    ->  true
    ;   advance(Notes, Position),
        reader(Reader),
        (   Grain == coarse
        ->  true
        ;   Wanted = [Word|_], nonvar(Word), Cells = [Token|_], \+ Word \= Token
        ->  advance(Notes, Next)
        ;   expectation(Reader, Wanted, Expectation),
            add(2, Notes, Expectation)
        )
    ).

visit(coarse, Position, Gate), arg(1, Gate, Furthest), Position > Furthest =>
    nb_setarg(1, Gate, Position),
    nb_setarg(2, Gate, 1).
visit(Grain, Position, Gate), Gate = gate(Furthest, Visits0), Position == Furthest =>
    (   Grain == coarse
    ->  Visits is Visits0+1
    ;   Visits is Visits0-1
    ),
    nb_setarg(2, Gate, Visits),
    (   Visits == 0
    ->  ( true ; throw('$pydcg_last_visit') )
    ;   true
    ).
visit(_, _, _) => true.

advance(Notes, Position) :-
    (   arg(1, Notes, Position)
    ->  true
    ;   nb_setarg(1, Notes, Position),
        nb_setarg(2, Notes, []),
        nb_setarg(3, Notes, []),
        nb_setarg(4, Notes, none)
    ).

% The old list is linked, not copied, since a lexicon may add many thousands.
add(Place, Notes, Item) :-
    arg(Place, Notes, Items),
    (   Items = [Item|_]
    ->  true
    ;   nb_setarg(Place, Notes, [Item]),
        arg(Place, Notes, Cell),
        nb_linkarg(2, Cell, Items)
    ).

%   An expectation is `end`, class(Nonterminal) where a test would decide, or words(Nonterminal, Words).

expectation(library(Name), _, Expectation), Name \== eos => Expectation = class(Name).
expectation(own(Name), [Word|Words], Expectation), nonvar(Word) =>
    known([Word|Words], Known),
    copy_term_nat(Known, Plain),
    term_variables(Plain, Variables),
    maplist(=('$VAR'('_')), Variables),
    Expectation = words(Name, Plain).
expectation(own(Name), [_|_], Expectation) => Expectation = class(Name).
expectation(_, _, Expectation) => Expectation = end.

known([Word|Words], Known), nonvar(Word) => Known = [Word|Rest], known(Words, Rest).
known(_, Known) => Known = [].

%   Who is reading: the outermost nonterminal of library(dcg/basics) under the nearest of the grammar's own.

reader(Reader) :-
    prolog_current_frame(Frame),
    reader(Frame, own(''), Reader).

reader(Frame, Reader0, Reader) :-
    caller(Frame, Parent, Module:Name/Arity),
    !,
    (   Module == system, memberchk(Name, ['$length', '$length3'])
    ->  throw(error(permission_error(measure, input, Name), _))  % that would wake every watch
    ;   Module == dcg_basics, functor(Head, Name, Arity), predicate_property(Module:Head, exported)
    ->  reader(Parent, library(Name), Reader)
    ;   \+ is_own(Module)
    ->  reader(Parent, Reader0, Reader)
    ;   Reader0 = library(_)
    ->  Reader = Reader0
    ;   Reader = own(Name)
    ).
reader(_, Reader, Reader).

caller(Frame, Parent, Indicator) :-
    prolog_frame_attribute(Frame, parent, Parent),
    (   prolog_frame_attribute(Parent, clause, Clause),
        clause_property(Clause, predicate(_:Predicate)),    % its module is wrong where an import is overridden
        clause_property(Clause, module(Module))
    ->  Indicator = Module:Predicate
    ;   prolog_frame_attribute(Parent, predicate_indicator, Hidden),
        strip_module(Hidden, _, Predicate),
        Indicator = system:Predicate
    ).

is_own(Module) :-
    module_property(Module, class(Class)),
    memberchk(Class, [user, temporary]),
    \+ ( Module \== user, import_module(Module, system) ).    % as pydcg's modules do

%!  looking_ahead is det.
%
%   What follows is inside a negation, so it reads nothing and expects nothing.

looking_ahead :-
    b_setval('$pydcg_looking_ahead', true).

%!  measured(?List, ?Length) is nondet.
%
%   length/2 for a list that may be the input, as where a lexer notes positions. It reads nothing.

measured(List, Length) :-
    '$skip_list'(Known, List, Tail),
    (   get_attr(Tail, pydcg_furthest, at(_, _, Cells))
    ->  measured(Cells, Later),
        Length is Known+Later
    ;   length(List, Length)
    ).

%!  failed(+Number, +Goal) is failure.
%
%   The goal with this number has no solution. That is noted if its branch has read as far as any.

failed(Number, Goal) :-
    at_the_front(Notes, Beyond),
    arg(3, Notes, Goals),
    most_goals(Most),
    \+ drop(Most, Goals, _),
    \+ memberchk(goal(Number, _, _), Goals),
    copy_term_nat(Goal, Plain),
    term_variables(Plain, Variables),
    maplist(=('$VAR'('_')), Variables),
    format(string(Text), '~W', [Plain, [quoted(true), numbervars(true), max_depth(8)]]),
    add(3, Notes, goal(Number, Text, Beyond)),
    fail.

at_the_front(Notes, Beyond) :-
    nb_current('$pydcg_read', fine-Read),
    \+ nb_current('$pydcg_looking_ahead', true),
    nb_getval('$pydcg_notes', Notes),
    arg(1, Notes, Reached),
    Beyond is Read-Reached,
    Beyond >= 0.

%!  failed_phrase(+Number, +Body, +Tokens, ?Rest) is failure.
%
%   The same for the second stage after a lexer, which is kept to be looked into.

failed_phrase(_, _, Tokens, _) :-
    nb_current('$pydcg_sought', sought(Lexed, _)),
    !,
    Tokens =@= Lexed,
    nb_current('$pydcg_origin_0', Inputs),
    (   nb_current('$pydcg_origin_1', Earlier)
    ->  true
    ;   Earlier = []
    ),
    throw(origin(Earlier, Inputs)).
failed_phrase(Number, Body, Tokens, Rest) :-
    at_the_front(Notes, _),
    arg(4, Notes, none),
    is_list(Tokens),
    nb_setarg(4, Notes, phrase(Body, Tokens, Rest)),
    failed(Number, phrase(Body, '...')).

%   Where in the input the lexer made a token. A last run watches the lexer's list, and when that token
%   is bound, looks at the input of the nonterminals that are running. Unless the token before it
%   was made earlier in the input, the lexer builds its list afterwards, and the place is unknown.

origin(Inferences, reader(Input, Goal), Tokens, Lexed, Index, Place) :-
    catch(\+ ( b_setval('$pydcg_sought', sought(Lexed, Index)),
               Input = Tokens,
               call_with_inference_limit(Goal, Inferences, _)
             ),
          origin(Earlier, Inputs),
          true),
    nonvar(Inputs),
    suffix(Inputs, Tokens, Place),
    (   Index =:= 0
    ;   suffix(Earlier, Tokens, Before),
        Before < Place
    ),
    !.
origin(_, _, _, _, _, unknown).

suffix(Candidates, Tokens, Place) :-
    length(Tokens, Length),
    '$member'(Candidate, Candidates),
    is_list(Candidate),
    length(Candidate, Left),
    Left > 0,
    Place is Length-Left,
    Place >= 0,
    drop(Place, Tokens, Rest),
    Rest == Candidate,
    !.

%!  lexed(?Tokens) is det.
%
%   Tokens is about to be made by a lexer.

lexed(Tokens) :-
    (   nb_current('$pydcg_sought', sought(_, Index))
    ->  watch_lexeme(Tokens, Index)
    ;   true
    ).

watch_lexeme(List, Left) :-
    (   var(List)
    ->  put_attr(List, pydcg_furthest, lexeme(Left))
    ;   attr_unify_hook(lexeme(Left), List)
    ).

note_origin(Left) :-
    prolog_current_frame(Frame),
    inputs(Frame, 4, Inputs),
    atom_concat('$pydcg_origin_', Left, Name),
    b_setval(Name, Inputs).

inputs(Frame, Most, Inputs) :-
    Most > 0,
    caller(Frame, Parent, Module:_/Arity),
    !,
    (   is_own(Module),
        Arity >= 2
    ->  Place is Arity-1,
        prolog_frame_attribute(Parent, argument(Place), Input),
        Inputs = [Input|Rest],
        Fewer is Most-1,
        inputs(Parent, Fewer, Rest)
    ;   inputs(Parent, Most, Inputs)
    ).
inputs(_, _, []).

:- multifile sandbox:safe_primitive/1.

sandbox:safe_primitive(pydcg_furthest:failed(_, _)).
sandbox:safe_primitive(pydcg_furthest:measured(_, _)).
sandbox:safe_primitive(pydcg_furthest:lexed(_)).
sandbox:safe_primitive(pydcg_furthest:looking_ahead).
