"""Prolog terms: the data model, unification, reading and writing, and feature structures."""

from pydcg.terms.model import print_terms_with
from pydcg.terms.writer import writeq

print_terms_with(writeq)
