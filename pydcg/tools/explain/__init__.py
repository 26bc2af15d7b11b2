"""Why a sentence was rejected.

`diagnosis` asks the questions. `progress` reads as far as it can, `relaxation` finds the constraint that
stands in the way, `violations` names it, and `wording` puts the other findings into words.
"""
