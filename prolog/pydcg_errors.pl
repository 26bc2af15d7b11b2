:- module(pydcg_errors,
          [ fault_text/2,               % +Exception, -Text
            fault_text/3                % +Exception, +Places, -Text
          ]).
:- set_module(base(system)).
:- use_module(pydcg_terms).

/** <module> Exceptions, described for Python

A fault is four terms: its kind (`memory`, `request` or `goal`), a message, the name of the
predicate that complained, and the `File:Line` of each clause that was running, innermost first.
*/

:- multifile user:prolog_exception_hook/4, prolog:prolog_exception_hook/5.
:- dynamic user:prolog_exception_hook/4, prolog:prolog_exception_hook/5.

% The stack is gone once an exception has been caught, so it is looked at on the way.
% The hook changed its name in SWI-Prolog 9.1.
user:prolog_exception_hook(_, _, Frame, _) :- remember_clauses(Frame), fail.
prolog:prolog_exception_hook(_, _, Frame, _, _) :- remember_clauses(Frame), fail.

remember_clauses(Frame) :-
    running_clauses(Frame, 40, Clauses),
    nb_setval('$pydcg_clauses', Clauses).

running_clauses(Frame, Depth, Clauses) :-
    (   prolog_frame_attribute(Frame, clause, Clause)
    ->  Clauses = [Clause|Callers]
    ;   Clauses = Callers
    ),
    (   succ(Left, Depth),
        prolog_frame_attribute(Frame, parent, Parent)
    ->  running_clauses(Parent, Left, Callers)
    ;   Callers = []
    ).

%!  fault_text(+Exception, -Text) is det.
%
%   Describe the exception that has just been caught.

fault_text(Exception, Text) :-
    findall(Place, running_place(Exception, Place), Places),
    fault_text(Exception, Places, Text).

running_place(refused(_, _, Clauses), Place) =>
    clause_place(Clauses, Place).
running_place(_, Place) =>
    nb_current('$pydcg_clauses', Clauses),
    clause_place(Clauses, Place).

clause_place(Clauses, File:Line) :-
    '$member'(Clause, Clauses),         % there may be no memory left to autoload member/2
    clause_property(Clause, file(File)),
    clause_property(Clause, line_count(Line)).

%!  fault_text(+Exception, +Places, -Text) is det.

fault_text(Exception, Places, Text) :-
    kind(Exception, Kind),
    (   Kind \== memory,
        catch(message(Exception, Message), _, fail)
    ->  true
    ;   Message = "a goal raised an exception"
    ),
    culprit(Exception, Culprit),
    terms_text([Kind, Message, Culprit, Places], Text).

kind(error(resource_error(Resource), _), Kind), Resource \== c_stack, Resource \== max_files =>
    Kind = memory.
kind(unreadable(_), Kind) => Kind = request.
kind(_, Kind) => Kind = goal.

message(unreadable(Error), Message) =>
    message(Error, Message).
message(refused(Reason, _, _), Message) =>
    Message = Reason.
message(unavailable(Predicate), Message) =>
    format(string(Message), '~q needs a terminal; --trace shows the steps of a parse', [Predicate]).
message(error(assertion_error(_, Goal), _), Message) =>
    format(string(Message), 'the assertion ~q failed', [Goal]).
message(error(type_error(callable, (_, _)), _), Message) =>
    Message = "a goal here is a number, or a variable that nothing binds".
message(aborted, Message) =>
    Message = "the grammar called abort".
message(halted(Status), Message) =>
    format(string(Message), 'the grammar called halt(~q)', [Status]).
message(error(existence_error(procedure, Predicate), _), Message) =>
    strip_module(Predicate, _, Indicator),
    format(string(Message), 'unknown procedure ~q', [Indicator]).
message(error(evaluation_error(zero_divisor), _), Message) =>
    Message = "division by zero".
message(error(type_error(evaluable, Name/0), _), Message) =>
    format(string(Message), 'arithmetic needs a number, but got ~q', [Name]).
message(error(Formal, context(Predicate, Detail)), Message) =>
    message_line(error(Formal, context(_, Detail)), Line),
    (   reported(Predicate, Indicator)
    ->  format(string(Message), '~q: ~w', [Indicator, Line])
    ;   Message = Line
    ).
message(error(Formal, Context), Message) =>
    message_line(error(Formal, Context), Message).
message(printed(Term), Message) =>
    message_line(Term, Message).
message(Ball, Message) =>
    format(string(Message), 'uncaught exception: ~W', [Ball, [quoted(true), max_depth(12)]]).

% Built-in and library predicates are worth naming; the compiled ones are not.
reported(Module:Name/Arity, Indicator), atom(Module) =>
    \+ module_property(Module, class(user)),
    \+ module_property(Module, class(temporary)),
    Name \== '<meta-call>',
    \+ sub_atom(Name, 0, _, _, $),
    Indicator = Name/Arity.
reported(_, _) =>
    fail.

message_line(Term, Line) :-
    message_to_string(Term, Text),
    normalize_space(string(Line), Text).

culprit(error(existence_error(procedure, Predicate), _), Name) => predicate_name(Predicate, Name).
culprit(error(_, context(Predicate, _)), Name) => predicate_name(Predicate, Name).
culprit(halted(_), Name) => Name = halt.
culprit(refused(_, Name0, _), Name) => Name = Name0.
culprit(_, Name) => Name = throw.

predicate_name(_:Predicate, Name) => predicate_name(Predicate, Name).
predicate_name(Name0/_, Name) => Name = Name0.
predicate_name(_, Name) => Name = [].
