"""The textbook parsers, each in the file of its name: `earley`, `top_down`, `shift_reduce`, `lr` and `glr`.

They see a grammar as a `cfg`, from which `lr_tables` are made, and their input as a `sentence`.
What real grammars need beyond the textbook is shared: `unification` for arguments and goals, `reduction`
for the same bottom-up, `units` for cuts, and `search` for agendas and cycles. Traces are written
with `labels`.
"""
