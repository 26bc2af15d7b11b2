"""Which imported nonterminals read characters. Their rules are no part of the program, so cannot show it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydcg.grammar.library import BASICS
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import NonTerminal, general
from pydcg.notations.dcg.imports import ImportedFrom
from pydcg.notations.dcg.modules import Import, SourceModule
from pydcg.notations.dcg.usage import calls
from pydcg.terms.model import Key
from pydcg.tokens.mode import character_mode

_OTHER_NAMES = ("csv", "utf8_codes", "base32", "base64", "base64url", "format_spec", "js_token")
_OTHERS = frozenset([("csv", 2), *((name, 1) for name in _OTHER_NAMES)])
"""Those of SWI-Prolog's libraries, beside dcg/basics, that read codes."""


def character_readers(
    program: Program, imports: Iterable[Import], left: Sequence[SourceModule]
) -> dict[Key, str]:
    """The mode of each, from a library or from the modules that are `left` to Prolog."""
    own = {module.path for module in left}
    origins = _origins(imports)
    names = {key: _nonterminal(origin) for key, origin in origins.items() if origin.path not in own}
    basics = "chars" if program.syntax.double_quotes == "chars" else "codes"
    modes = {key: basics for key, name in names.items() if name in BASICS}
    modes |= {key: "codes" for key, name in names.items() if name in _OTHERS}
    autoloaded = (key for key in _OTHERS if key not in origins and (key[0], key[1] + 2) in program.imported)
    modes |= dict.fromkeys(autoloaded, "codes")
    if left:
        foreign = replace(program, items=[item for module in left for item in module.items], start=None)
        foreign.character_readers = character_readers(
            foreign, (each for module in left for each in module.imports.values()), ()
        )
        for key, origin in origins.items():
            name, arity = _nonterminal(origin)
            if origin.path in own and ((name, arity) in foreign.rules or key in calls(program)):
                start = Start((NonTerminal(general((name, arity))),))
                modes |= {key: mode} if (mode := character_mode(start, foreign)) else {}
    return {
        key: mode
        for key, mode in modes.items()
        if key not in program.rules and (key[0], key[1] + 2) not in program.clauses
    }


def _origins(imports: Iterable[Import]) -> dict[Key, ImportedFrom]:
    predicates = (pair for each in imports if each.exports for pair in each.exports.predicates.items())
    return {(name, arity - 2): origin for (name, arity), origin in predicates if arity >= 2}


def _nonterminal(origin: ImportedFrom) -> Key:
    return origin.key[0], origin.key[1] - 2
