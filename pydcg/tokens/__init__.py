"""From text to the tokens that a grammar matches, guided by its lexicon."""
