"""A derivation as a flat list of events, which the tree-building clauses make as they parse.

Most events are small integers. Those that carry a term are compounds in Prolog, and reach Python as
a code here and a term in a second list (see prolog/pydcg_trees.pl). Nothing has to recurse.
"""

CLOSE = 0
WORD = 1
NODE = 2
"""Opens the category that comes with it."""
GAP = 3
MOVED_WORD = 4
PUSHBACK = 5
"""The next `CLOSE` pushes back the tokens that come with this."""
PUSH = 6
"""The next `CLOSE` has extraposed one more symbol."""
FILLER = 7
"""The next node is a filler."""
GAP_RULE = 8
"""The next node is a gap."""
PROBABILITY = 9
NESTED = 10
"""Up to its `UNNESTED`, the events are those of `{ phrase(...) }` on the tokens that come with this."""
UNNESTED = 11
FIRST_LABEL = 12
"""From here on, an event opens the category without arguments that has this number."""

CODES = {
    "close": CLOSE,
    "word": WORD,
    "node": NODE,
    "gap": GAP,
    "moved": MOVED_WORD,
    "pushback": PUSHBACK,
    "probability": PROBABILITY,
    "nested": NESTED,
}
"""The codes that prolog/pydcg_trees.pl writes, by the names under which it is handed them."""
