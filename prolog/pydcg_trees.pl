:- module(pydcg_trees,
          [ tree_codes/4                % +Events, +Sandboxed, -Codes, -Terms
          ]).
:- set_module(base(system)).
:- use_module(pydcg_terms, [code/2]).

/** <module> From the events of a derivation to what Python reads

The clauses that build trees leave for later whatever would cost more than a constant, since most
of what they build is undone again. pydcg/compiler/events.py defines the codes.
*/

%!  tree_codes(+Events, +Sandboxed, -Codes:list(integer), -Terms:list) is det.

tree_codes(Events, Sandboxed, Codes, Terms) :-
    codes(Events, within(Sandboxed, []), Codes, [], Terms, []).

codes([], _, Codes, Codes, Terms, Terms).
codes([Event|Events], Within, Codes0, Codes, Terms0, Terms) :-
    (   integer(Event)
    ->  Codes0 = [Event|Codes1],
        codes(Events, Within, Codes1, Codes, Terms0, Terms)
    ;   event(Event, Within, Codes0, Codes1, Terms0, Terms1),
        codes(Events, Within, Codes1, Codes, Terms1, Terms)
    ).

event(word, _, [Code|Codes], Codes, Terms, Terms) :- code(word, Code).
event(node(Category), _, [Code|Codes], Codes, [Category|Terms], Terms) :- code(node, Code).
event(gap(Category), _, [Code|Codes], Codes, [Category|Terms], Terms) :- code(gap, Code).
event(moved(Word), _, [Code|Codes], Codes, [Word|Terms], Terms) :- code(moved, Code).
event(probability(Factor), _, [Code|Codes], Codes, [Factor|Terms], Terms) :- code(probability, Code).
event(nested(Tokens), _, [Code|Codes], Codes, [Tokens|Terms], Terms) :- code(nested, Code).
event(pushback(Longer, Shorter), _, [Code|Codes], Codes, [Tokens|Terms], Terms) :-
    code(pushback, Code),
    (   prefix_before(Longer, Shorter, Tokens)
    ->  true
    ;   rewriting(Shorter, Longer, _, Tokens)
    ).
event(leaf(Opening, Before, After), _, [Code|Codes0], Codes, Terms1, Terms) :-
    opening(Opening, Code, Terms1, Terms0),
    code(word, Word),
    code(close, Close),
    (   words(Before, After, Word, Codes0, [Close|Codes])
    ->  Terms0 = Terms
    ;   rewriting(Before, After, Read, Pushed),
        code(pushback, Pushback),
        words(Read, [], Word, Codes0, [Pushback, Close|Codes]),
        Terms0 = [Pushed|Terms]
    ).
event(tabled(Category, Before, After, Module, Rules), Within, Codes0, Codes, Terms0, Terms) :-
    (   catch(derivation(Module:Rules, Within, Codes0, Codes, Terms0, Terms), error(_, _), fail)
    ->  true
    ;   Within = within(_, []),
        event(leaf(node(Category), Before, After), Within, Codes0, Codes, Terms0, Terms)
    ).

opening(node(Category), Code, Terms0, Terms) => code(node, Code), Terms0 = [Category|Terms].
opening(Label, Code, Terms0, Terms) => Code = Label, Terms0 = Terms.

%   A word's code for each token, if After is the very tail of Before.

words(Before, After, _, Codes, Codes) :-
    same_term(Before, After),
    !.
words(Before, After, Word, [Word|Codes0], Codes) :-
    nonvar(Before),
    Before = [_|Rest],
    words(Rest, After, Word, Codes0, Codes).

prefix_before(Longer, Shorter, []) :-
    same_term(Longer, Shorter),
    !.
prefix_before(Longer, Shorter, [Token|Tokens]) :-
    nonvar(Longer),
    Longer = [Token|Rest],
    prefix_before(Rest, Shorter, Tokens).

%   A plain clause may copy its input, or push tokens back: what the lists end in was left alone.

rewriting(Before, After, Read, Pushed) :-
    cells(Before, [], Before1),
    cells(After, [], After1),
    without_common_end(Before1, After1, Read1, Pushed1),
    cells(Read1, [], Read),
    cells(Pushed1, [], Pushed).

cells(List, Reversed0, Reversed) :-
    (   nonvar(List),
        List = [Token|Rest]
    ->  cells(Rest, [Token|Reversed0], Reversed)
    ;   Reversed = Reversed0
    ).

without_common_end([X|Xs0], [Y|Ys0], Xs, Ys), X == Y => without_common_end(Xs0, Ys0, Xs, Ys).
without_common_end(Xs0, Ys0, Xs, Ys) => Xs = Xs0, Ys = Ys0.

%   A derivation for an answer from a table: one that binds nothing more, and does not contain itself.

derivation(Rules, within(Sandboxed, Above), Codes0, Codes, Terms0, Terms) :-
    \+ ( '$member'(Ancestor, Above), Ancestor =@= Rules ),
    copy_term(Rules, Answer),
    (   Sandboxed == true
    ->  pydcg_sandbox:approve_call(Rules, 2)
    ;   true
    ),
    call(Rules, Events, []),
    Rules =@= Answer,
    codes(Events, within(Sandboxed, [Answer|Above]), Codes0, Codes, Terms0, Terms).
