"""Rules to Prolog clauses. Start with translate.py."""
