"""SWI-Prolog's installation: where its libraries are, and which predicates need no import."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from pydcg.errors import Error
from pydcg.installation import prolog_library
from pydcg.notations.text import read_source
from pydcg.terms.model import Key

# index((select), 3, lists, lists).    and, from version 9.3.22,    index(select(?,?,?), lists, lists).
_INDEX_ENTRY = re.compile(
    r"^index\((?:\((\w+)\), (\d+)|(\w+)(?:\(([^()]*)\))?), [^,\n]+, '?([^,'\n]+)'?\)\.$", re.MULTILINE
)
_PROTECTED_NAMES = {
    0: "! at_end_of_stream fail false flush_output halt nl repeat true",
    1: r"""
        \+ abolish acyclic_term asserta assertz at_end_of_stream atom atomic call callable close compound
        current_input current_output current_predicate discontiguous dynamic float flush_output get_byte
        get_char get_code ground halt initialization integer message_queue_destroy multifile mutex_destroy
        mutex_lock mutex_trylock mutex_unlock nl nonvar number once peek_byte peek_char peek_code put_byte
        put_char put_code read retract retractall set_input set_output thread_detach thread_get_message
        thread_peek_message thread_self throw var write write_canonical writeq""",
    2: r"""
        . , ; | -> *-> : :- --> => [|]
        < = =.. =:= =< == =\= > >= @< @=< @> @>= \= \== atom_chars atom_codes atom_length call char_code
        char_conversion clause close copy_term current_char_conversion current_prolog_flag get_byte get_char
        get_code is keysort length message_queue_create message_queue_property mutex_create mutex_property
        number_chars number_codes peek_byte peek_char peek_code phrase predicate_property put_byte put_char
        put_code read read_term set_prolog_flag set_stream_position sort stream_property subsumes_term
        term_variables thread_get_message thread_peek_message thread_property thread_send_message
        thread_signal unify_with_occurs_check with_mutex write write_canonical write_term writeq""",
    3: """
        arg atom_concat bagof catch compare current_op findall functor numbervars op open phrase read_term
        setof thread_create thread_get_message write_term""",
    4: "open",
    5: "sub_atom",
}
PROTECTED_PREDICATES = frozenset(
    (name, arity) for arity, text in _PROTECTED_NAMES.items() for name in text.split()
)
"""Those that SWI-Prolog does not let a file redefine."""


def is_system_predicate(key: Key) -> bool:
    """Whether SWI-Prolog has the predicate built in or loads it on demand."""
    return key in built_in() or key in autoloadable()


@cache
def built_in() -> frozenset[Key]:
    lines = Path(__file__).with_name("built_in.txt").read_text(encoding="utf-8").splitlines()
    entries = (entry.rpartition("/") for line in lines if not line.startswith("#") for entry in line.split())
    return frozenset((name, int(arity)) for name, _, arity in entries)


@cache
def autoloadable() -> dict[Key, str]:
    """The library that has each predicate which is loaded on demand."""
    indexes = [folder / "INDEX.pl" for folder in library_folders() if folder.name != "clp"]
    try:
        texts = [read_source(index)[0].text for index in reversed(indexes) if index.is_file()]
    except Error:
        return {}
    return {key: library for text in texts for key, library in read_index(text)}


def read_index(text: str) -> Iterator[tuple[Key, str]]:
    """The predicates in an `INDEX.pl` of either form, each with its file."""
    for old_name, arity, name, arguments, file in _INDEX_ENTRY.findall(text):
        if old_name:
            yield (old_name, int(arity)), file
        else:
            yield (name, arguments.count(",") + bool(arguments)), file


@cache
def library_folders() -> tuple[Path, ...]:
    """Where `library(...)` is looked for: nowhere if SWI-Prolog is not installed."""
    library = prolog_library()
    return (library, library / "clp", *sorted(library.glob("ext/*"))) if library else ()
