:- module(pydcg_channel,
          [ open_channel/2,             % +In, +Out
            read_request/1,             % -Request
            write_line/2,               % +Letter, +Text
            flush_lines/0,
            end_reply/1,                % +Status
            call_python/2               % +Question, -Request
          ]).
:- set_module(base(system)).
:- use_module(pydcg_terms, [code/2]).

/** <module> The streams to and from Python

A request is the term Number-request(Action, Garbage, Directory), or Number-go_on(Action) for a
query that has only paused. Its reply is made of lines, each starting with a letter: `a` for an
answer, `w` for a warning, `c` for a call to Python and `r` for the exception that it raised. It ends
with a status line, whose letter is the code for `more`, `done`, `stopped` or `error`, and a blank line.
*/

:- dynamic channel/2.                   % In, Out

open_channel(In, Out) :-
    prepare_stream(In),
    prepare_stream(Out),
    assertz(channel(In, Out)).

prepare_stream(Stream) :-
    set_stream(Stream, encoding(utf8)),
    set_stream(Stream, newline(posix)),
    set_stream(Stream, record_position(false)),
    set_stream(Stream, buffer_size(65536)).

%!  read_request(-Request) is det.
%
%   Request may also be `end_of_file` or unreadable(Error). Its number is kept for an interrupt to name.

read_request(Request) :-
    channel(In, _),
    catch(read_term(In, Request, [module(pydcg_channel)]), Error, Request = unreadable(Error)),
    (   Request = Number-_
    ->  set_flag('$pydcg_request', Number)
    ;   true
    ).

write_line(Letter, Text) :-
    channel(_, Out),
    put_char(Out, Letter),
    write(Out, Text),
    nl(Out).

flush_lines :-
    channel(_, Out),
    flush_output(Out).

%!  end_reply(+Status) is det.
%
%   What the grammar has printed goes first.

end_reply(Status) :-
    catch(flush_output(user_output), _, true),
    status_line(Status, Name, Text),
    code(Name, Letter),
    channel(_, Out),
    format(Out, '~w~w~n~n', [Letter, Text]),
    flush_output(Out).

status_line(error(Message), Name, Text) => Name = error, Text = Message.
status_line(Status, Name, Text) => Name = Status, Text = ''.

%!  call_python(+Question, -Request) is det.
%
%   End the reply with a question. The next request answers it, unless the function makes one of its own.

call_python(Question, Request) :-
    write_line(c, Question),
    end_reply(more),
    read_request(Request).
