:- module(pydcg_goals,
          [ goal_instances/5,           % +Runner, +Inferences, +Place, +Goal, -Instances
            solve/6,                    % +Runner, +Inferences, +Position, +Packed, +Goal, -Answer
            decided/5                   % +Runner, +Position, +Head, +Outcome, -Answer
          ]).
:- set_module(base(system)).
:- use_module(pydcg_cursors, [give_answer/1]).
:- use_module(pydcg_parse, []).
:- use_module(pydcg_restriction, [given_up/2]).
:- use_module(pydcg_terms).
:- use_module(pydcg_trees).

/** <module> The Prolog goals and units of a chart

pydcg/parsers/prolog/units.py loads them beside the grammar, as call(Module:Name, Goal, S0, S, Events).
A Runner is runner(Module, Name, Sandboxed, Sentence, PerCondition), where Sentence is a number that no
other sentence has. A Place is place(Position, Input), with the tokens from that position on.

Whatever a chart cannot hold is thrown as `depth_first`: an error, a unit that changes the input, or a
constraint other than that of a dif/2 written in a rule. A goal that takes more than its inferences throws `too_long`.
*/

:- dynamic memo/2.                      % Sentence, Trie; the most recent first

sentences_kept(8).

%!  goal_instances(+Runner, +Inferences, +Place, +Goal, -Instances) is det.
%
%   A unit's last argument becomes events(Length, Codes, Terms), or derived(Length, Number) for a
%   derivation that Python holds. Length is the number of tokens read.

goal_instances(Runner, Inferences, Place, '$unit'(Wanted, Head, _), Instances) =>
    findall('$unit'(Wanted, Head, Parts), unit(Wanted, job(Runner, Inferences, Place), Head, Parts), Instances).
goal_instances(Runner, Inferences, _, Goal, Instances), Goal = dif(_, _) =>
    bounded(findall(Goal, run(Runner, Goal, [], _, _), Instances), Inferences).
goal_instances(Runner, Inferences, _, Goal, Instances) =>
    instances(Goal, run(Runner, Goal, [], _, _), Inferences, Instances).

%   The caller keeps the constraints that it had, so the instances come without them.

instances(Template, Goal, Inferences, Instances) :-
    (   term_attvars(Template, [])
    ->  bounded(findall(Template, Goal, Instances), Inferences),
        require(term_attvars(Instances, []))
    ;   bounded(findall(Plain, constraining_nothing(Goal, Template, Plain), Instances), Inferences)
    ).

constraining_nothing(Goal, Template, Plain) :-
    call_residue_vars(Goal, Constrained),
    require(Constrained == []),
    copy_term_nat(Template, Plain).

unit(all, Job, Head, Parts) :-
    remembered(all(Head), Job, Answers),
    '$member'(Head-Parts, Answers).
unit(first, Job, Head, Parts) :-
    remembered(first(Head), Job, Outcome),
    (   Outcome == exists
    ->  remembered(once(Head), Job, [Head-Parts])
    ;   Outcome = [Head-Parts]
    ).
unit(none, Job, Head, nothing) :-
    remembered(first(Head), Job, []).
unit(unless(Call, Earlier), Job, Head, nothing) :-
    \+ ( Call = Earlier,
         \+ remembered(first(Head), Job, [])
       ).

remembered(Question, Job, Answer) :-
    \+ term_attvars(Question, []),
    !,
    answer(Question, Job, Known),
    Answer = Known.
remembered(Question, Job, Answer) :-
    Job = job(Runner, _, place(Position, _)),
    sentence_memo(Runner, Trie),
    (   trie_lookup(Trie, Position-Question, Known)
    ->  true
    ;   answer(Question, Job, Known),
        trie_update(Trie, Position-Question, Known)
    ),
    Answer = Known.

sentence_memo(runner(_, _, _, Sentence, _), Trie) :-
    (   memo(Sentence, Trie)
    ->  true
    ;   sentences_kept(Most),
        forall(( call_nth(memo(Old, _), Nth), Nth >= Most ), retractall(memo(Old, _))),
        trie_new(Trie),
        asserta(memo(Sentence, Trie))
    ).

answer(all(Head), job(Runner, Inferences, place(_, Input)), Answers) :-
    pydcg_parse:begin,
    instances(Head-Parts, ( derivation(Runner, Head, Input, Parts), pydcg_parse:tally ), Inferences, Answers),
    require(nb_getval('$pydcg_cycle', false)),
    steadfast(Runner, Head, Input, Inferences, Answers).
answer(once(Head), job(Runner, Inferences, place(_, Input)), Answers) :-
    pydcg_parse:begin,
    instances(Head-Parts, once(derivation(Runner, Head, Input, Parts)), Inferences, Answers).
answer(first(Head), job(Runner, _, Place), Outcome) :-
    arg(5, Runner, Inferences),
    catch(answer(once(Head), job(Runner, Inferences, Place), Outcome),
          too_long,
          ask(Runner, Place, Head, Outcome)).

%   A condition that takes long gets a chart of its own. Python runs that, and calls decided/5.

ask(Runner, place(Position, _), Head, Outcome) :-
    require(term_attvars(Head, [])),
    terms_text([Head], Text),
    format(string(Question), '? condition ~d ~w', [Position, Text]),
    give_answer(Question),
    sentence_memo(Runner, Trie),
    require(trie_lookup(Trie, Position-first(Head), Outcome)).

%!  decided(+Runner, +Position, +Head, +Outcome, -Answer) is det.
%
%   Outcome is `[]`, `[Instance-Parts]`, or `exists` if only a depth-first search can say which is first.

decided(Runner, Position, Head, Outcome, done) :-
    sentence_memo(Runner, Trie),
    trie_update(Trie, Position-first(Head), Outcome).

derivation(Runner, Head, Input, events(Length, Text, Terms)) :-
    run(Runner, Head, Input, Rest, Events),
    require(tokens_read(Input, Rest, Length)),
    arg(3, Runner, Sandboxed),
    tree_codes(Events, Sandboxed, Codes, Terms),
    format(string(Text), '~w', [Codes]).

run(runner(Module, Name, _, _, _), Goal, S0, S, Events) :-
    call(Module:Name, Goal, S0, S, Events).

tokens_read(Input, Rest, Length) :-
    (   tail_at(Input, Rest, same_term, 0, Length)
    ->  true
    ;   tail_at(Input, Rest, ==, 0, Length)
    ).

tail_at(List, Tail, Same, Before, Length) :-
    (   call(Same, List, Tail)
    ->  Length = Before
    ;   List = [_|More],
        succ(Before, Next),
        tail_at(More, Tail, Same, Next, Length)
    ).

%   At the end of a sentence phrase/2 says that nothing may be left, and a plain clause can tell.

steadfast(Runner, Head, Input, Inferences, Answers) :-
    instances(Head, run(Runner, Head, Input, [], _), Inferences, Told),
    length(Input, Length),
    findall(Instance, '$member'(Instance-events(Length, _, _), Answers), Found),
    require(Told =@= Found).

require(Test) :-
    (   call(Test)
    ->  true
    ;   throw(depth_first)
    ).

%   The count decides, since a grammar may catch the exception that is meant to stop it.

bounded(Goal, Inferences) :-
    statistics(inferences, Before),
    catch(call_with_inference_limit(Goal, Inferences, _), Exception, true),
    statistics(inferences, After),
    !,
    (   Exception == '$pydcg_stop'
    ->  throw(Exception)
    ;   After-Before >= Inferences
    ->  throw(too_long)
    ;   require(var(Exception))
    ).

%!  solve(+Runner, +Inferences, +Position, +Packed, +Goal, -Answer) is det.
%
%   For a parser in Python. Packed is the input from Position on. Answer is the text of the instances.

solve(Runner, Inferences, Position, Packed, Goal, Answer) :-
    tokens(Packed, Input),
    catch(( goal_instances(Runner, Inferences, place(Position, Input), Goal, Instances),
            require(( acyclic_term(Instances), term_attvars(Instances, []) )),
            terms_text(Instances, Answer)
          ),
          Exception,
          given_up(Exception, Answer)).
