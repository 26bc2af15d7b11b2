"""Examples in docstrings: paragraphs of two columns, with a `⇒` between them on the first line."""

import inspect
import re


def examples(module):
    """Each example in the module's source, as its left and its right column."""
    found = []
    for paragraph in re.findall(r"^.*⇒.*\n(?: *[^\s\"].*\n)*", inspect.getsource(module), re.MULTILINE):
        column, lines = paragraph.index("⇒"), paragraph.splitlines()
        left = "\n".join(line[:column].strip() for line in lines)
        found.append((left, "\n".join(line[column + 1 :] for line in lines)))
    return found


def clauses(text):
    """The clauses or rules in a text, without their layout."""
    return ["".join(clause.split()) for clause in re.split(r"(?<!\.)\.\s*$", text, flags=re.MULTILINE)[:-1]]
