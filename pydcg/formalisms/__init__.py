"""The grammars that are not made of rules: ATNs, Marcus grammars and categorial lexicons."""
