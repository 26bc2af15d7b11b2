"""Every switch that decides how the `prolog` parser runs a query. None may change an answer.

search.py chooses the engine, by the first row that holds:

    When                                Engine        Why
    ----------------------------------  ------------  ------------------------------------------------------
    the query is traced                 depth first   a trace shows Prolog's own calls, exits and failures
    `grammar.flatten.as_pure` refuses   depth first   cuts, tests and side effects need Prolog's order
    `DEPTH_FIRST_FROM` tokens or more,  depth first   long input often needs next to no search, and then
      and a count within                              a forest would only cost time
      `INFERENCES_PER_TOKEN` finds
      at most one parse
    the chart meets a cyclic term       depth first   its tries and clauses cannot hold one
    otherwise                           chart         ambiguity costs polynomial time, and counts are exact

Within an engine, and in the worker under both:

    Switch                                      What it decides, and why
    ------------------------------------------  ------------------------------------------------------------
    Depth first
    `compiler.side_effects.has_side_effects`    With side effects, or a trace, a second run would be noticed:
                                                one run gives the count and the trees, and never looks ahead.
                                                Without, counting builds no trees.
    `PROBE_FROM`                                From this many tokens on, "is there a parse?" is a count that
                                                pauses at the first, since its tree would cost too much.
    `swipl.module.MAX_BATCH`                    Looking ahead, answers come in batches that double up to this,
                                                since a round trip costs more than most answers.
    `swipl.process.SECONDS_OF_LOOKAHEAD`        A batch ends after this long, and looking ahead with it, since
                                                the next answer may never come.
    seconds_per_batch/1, pydcg_cursors.pl       Slow answers make a batch shorter, so the first does not wait.

    Chart
    `SMALL_FOREST`                              Up to this many links come with the count. A larger forest is
                                                slow to send, so it takes a second parse if trees are wanted.
    `grammar.tables.restriction.WHOLE_CALLS`    After this many calls of a nonterminal at one position, the
                                                rest are restricted, so that prediction ends.
    `grammar.tables.restriction.RESTRICTION_DEPTH`
                                                How deep a restricted call's arguments are kept.
    `grammar.tables.restriction.FILLERS_SEARCHED`
                                                How far a filler list is searched for an island, since a long
                                                list must not cost time at every call.
    `grammar.tables.deepening.FIRST_BOUND`      Iterative deepening: arguments may grow for ever, so a parse
    `grammar.tables.deepening.BOUND_GROWTH`     runs within a bound, and then again within a larger one.
    `grammar.tables.deepening.INFERENCES_PER_ANSWER`
                                                Turns that bound into one for the goals in rules.
    `parsers.prolog.chart_facts.MOST_BRANCHES`  A rule prefix with more branches is sent without what lies
                                                beyond them, since a sentence will follow few.

    Worker
    `compiler.side_effects.needs_own_process`   A grammar that could be noticed by another gets its own
                                                SWI-Prolog. The rest share one, which saves its start-up.
    `compiler.side_effects.runs_goals_when_loaded`
                                                Such a file is loaded even for the chart, which needs no
                                                clauses, so that its directives still run.
    `swipl.process.MAX_PROCESSES`               Beyond this many, the longest idle is stopped, to save memory.
    max_cursors/1, pydcg_cursors.pl             Beyond this many open queries, the oldest is closed, to save
                                                memory. It runs again if more of its answers are asked for.

A name with a path is defined there, beside the code that it tunes.
"""

DEPTH_FIRST_FROM = 500
INFERENCES_PER_TOKEN = 200
PROBE_FROM = 200
SMALL_FOREST = 5000
