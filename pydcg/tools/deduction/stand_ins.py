"""Rules without cuts for what Prolog does by other means: library nonterminals, and bodies as arguments.

Each reads all that the real one does, and gives the same values.
"""

from functools import cache

from pydcg.grammar.program import Program
from pydcg.notations import loads

PREFIX = "$"
"""Goes before the name of a library's nonterminal."""

_RULES = r"""
'$any' --> [] ; '$any', [_].

'$body'(B) --> { nonvar(B) }, '$run'(B) ; { var(B) }, '$any'.
'$run'([]) --> [].
'$run'([T|Ts]) --> [T], '$run'(Ts).
'$run'(S) --> { atomic(S), string(S), string_codes(S, Cs) }, '$run'(Cs).
'$run'((A, B)) --> '$body'(A), '$body'(B).
'$run'((A -> B)) --> '$body'(A), '$body'(B).
'$run'((A *-> B)) --> '$body'(A), '$body'(B).
'$run'((A ; B)) --> '$body'(A) ; '$body'(B).
'$run'('|'(A, B)) --> '$body'(A) ; '$body'(B).
'$run'(!) --> [].
'$run'(\+ _) --> [].
'$run'({_}) --> { '$side_effect' }.
'$run'(_:_) --> { '$side_effect' }, '$any'.
'$run'(call(B)) --> '$body'(B).
'$run'(call(C, A)) --> call(C, A).

'$phrase'(B) --> B.
'$optional'(Match, Default) --> Match ; Default.
'$sequence'(_, []) --> [].
'$sequence'(E, [H|T]) --> call(E, H), '$sequence'(E, T).
'$sequence'(_, _, []) --> [].
'$sequence'(E, Sep, L) --> '$separated'(E, Sep, L).
'$sequence'(Open, E, Sep, Close, L) --> Open, '$sequence'(E, Sep, L), Close.
'$separated'(E, _, [H]) --> call(E, H).
'$separated'(E, Sep, [H|T]) --> call(E, H), Sep, '$separated'(E, Sep, T).

'$eos' --> [].
'$eol' --> [10] ; [13, 10] ; [].
'$blank' --> [C], { code_type(C, space) }.
'$blanks' --> [] ; '$blank', '$blanks'.
'$blanks_to_nl' --> '$blanks'.
'$white' --> [32] ; [9].
'$whites' --> [] ; '$white', '$whites'.
'$nonblank'(C) --> [C], { code_type(C, graph) }.
'$nonblanks'([]) --> [].
'$nonblanks'([C|Cs]) --> '$nonblank'(C), '$nonblanks'(Cs).
'$csym'(C) --> [C], { code_type(C, csym) }.
'$csymf'(C) --> [C], { code_type(C, csymf) }.
'$string'([]) --> [].
'$string'([C|Cs]) --> [C], '$string'(Cs).
'$remainder'(Cs) --> '$string'(Cs).
'$string_without'(_, []) --> [].
'$string_without'(End, [C|Cs]) -->
    [C], { \+ ( ( string(End) -> string_codes(End, L) ; L = End ), memberchk(C, L) ) },
    '$string_without'(End, Cs).

'$digit'(C) --> [C], { member(C, `0123456789`) }.
'$digits'([]) --> [].
'$digits'([C|Cs]) --> '$digit'(C), '$digits'(Cs).
'$xdigit'(W) --> [C], { code_type(C, xdigit(W)) }.
'$xdigits'([]) --> [].
'$xdigits'([W|Ws]) --> '$xdigit'(W), '$xdigits'(Ws).
'$xinteger'(_) --> '$xdigit'(_), '$xdigits'(_), { '$side_effect' }.
'$integer'(I) --> ( [] ; [0'+] ), '$natural'(0, I) ; [0'-], '$natural'(0, N), { I is -N }.
'$natural'(N0, N) --> '$digit'(C), { N1 is N0 * 10 + C - 0'0 }, ( { N = N1 } ; '$natural'(N1, N) ).
'$number'(N) --> '$signed'(Cs, Cs1), '$fraction'(Cs1, Cs2), '$exponent'(Cs2), { number_codes(N, Cs) }.
'$float'(F) --> '$number'(N), { F is float(N) }.
'$signed'(Cs, T) --> '$unsigned'(Cs, T) ; [0'+], '$unsigned'(Cs, T).
'$signed'([0'-|Cs], T) --> [0'-], '$unsigned'(Cs, T).
'$unsigned'([C|T], T) --> '$digit'(C).
'$unsigned'([C|Cs], T) --> '$digit'(C), '$unsigned'(Cs, T).
'$fraction'(T, T) --> [].
'$fraction'([0'.|Cs], T) --> [0'.], '$unsigned'(Cs, T).
'$exponent'([]) --> [].
'$exponent'([0'e|Cs]) --> ( [0'e] ; [0'E] ), '$signed'(Cs, []).
"""


@cache
def stand_ins() -> Program:
    return loads(_RULES)
