"""Every switch that decides how the `prolog` parser runs a query. None may change an answer.

search.py chooses the engine, by the first row that holds:

    When                                Engine        Why
    ----------------------------------  ------------  ------------------------------------------------------
    the query is traced                 depth first   a trace shows Prolog's own calls, exits and failures
    --search names one                  that one
    the grammar is pure, and there      chart         it needs no clauses, so a large grammar starts quickly
      are under `DEPTH_FIRST_FROM`
      tokens
    a side effect may be reached,       chart         a search that prints cannot be tried and dropped, but
      from `CHART_FOR_EFFECTS_FROM`                   a chart stops before the effect
      to `DEPTH_FIRST_FROM` tokens
    a side effect may be reached        depth first   a shorter search is quick, and a longer chart is not
    the answer comes within             depth first   most input needs next to no search, and then a forest
      `INFERENCES_PER_SENTENCE`, and                  would only cost time
      `INFERENCES_PER_TOKEN` for each
    otherwise                           chart         ambiguity costs polynomial time, and counts are exact

Each engine hands over to the other where it could not give the same answer:

    the chart comes to a side effect,   depth first   Prolog may find a solution first, or never come there;
      an error, a constraint, a cyclic                and tries and clauses hold neither of the last two
      term, or its last bound
    a left-recursive grammar has a      chart         cancellation parsing finds the same parses in another
      second parse                                    order
    but if that grammar reads           depth first   a forest of a whole file would cost too much, so there
      characters, and is not pure                     the order is this engine's, and the chart only counts
    or a goal looks into its tree       depth first   the same, since the chart would have to hold every tree
      (grammar/kept_trees.py)

grammar/packing.py says which parts of a grammar run depth first inside the chart.

Within an engine, and in the worker under both:

    Switch                                      What it decides, and why
    ------------------------------------------  ------------------------------------------------------------
    Depth first
    `compiler.side_effects.has_side_effects`    With side effects, or a trace, a second run would be noticed:
                                                one run gives the count and the trees, and never looks ahead.
                                                Without, counting builds no trees.
    `VALUES_FIRST_FROM`                         From this many tokens on, the first run finds only the values,
                                                and trees take a second, since they cost more than the search.
    `parsers.prolog.search.SAMPLE_SHARE`        Before a search gives way to the chart, this share of the
                                                input is searched. If its cost is even, the bound is raised
                                                to match.
    `parsers.prolog.search.SECOND_TRY`          If a chart with Prolog goals exceeds its first bound, it may
                                                be holding every tree, so the search gets this many times as
                                                long.
    roomy/0, pydcg_long.pl                      Once the local stack is large, an item of a repetition trades
                                                its choice points for a second run, to save memory.
    reserve/1, pydcg_long.pl                    For long input the stacks are grown in advance, since
                                                doubling them is slow.
    `swipl.module.MAX_BATCH`                    Looking ahead, answers come in batches that double up to this,
                                                since a round trip costs more than most answers.
    `swipl.process.SECONDS_OF_LOOKAHEAD`        A batch ends after this long, and looking ahead with it, since
                                                the next answer may never come.
    seconds_per_batch/1, pydcg_cursors.pl       Slow answers make a batch shorter, so the first does not wait.

    Chart
    `SMALL_FOREST`                              Up to this many links come with the count. A larger forest is
                                                slow to send, so it takes a second parse if trees are wanted.
    `MOST_UNREAD_FORESTS`                       Once this many in a row have been dropped unread, only counts
                                                come, until trees are wanted again.
    `MOST_EDGES_TO_RANK`                        Python ranks parses, and needs every link for it. So beyond
                                                this many edges, a context-free grammar's forest is built
                                                there, by `chart`, which costs less than sending it would.
    `grammar.tables.restriction.WHOLE_CALLS`    After this many calls of a nonterminal at one position, the
                                                rest are restricted, so that prediction ends.
    `grammar.tables.restriction.RESTRICTION_DEPTH`
                                                How deep a restricted call's arguments are kept.
    `grammar.tables.restriction.FILLERS_SEARCHED`
                                                How far a filler list is searched for an island, since a long
                                                list must not cost time at every call.
    `grammar.tables.deepening.FIRST_BOUND`      Iterative deepening: arguments may grow for ever, so a parse
    `grammar.tables.deepening.BOUND_GROWTH`     runs within a bound, and then again within a larger one.
    `grammar.tables.deepening.MOST_GROWTH`      It ends with an error once answers have grown this far.
    `grammar.tables.deepening.INFERENCES_PER_ANSWER`
                                                Turns that bound into one for the goals in rules.
    `grammar.tables.deepening.INFERENCES_PER_PROLOG_GOAL`
                                                The same for goals that are not pure, and for units.
    `grammar.tables.deepening.LAST_BOUNDS`      Where a grammar with such goals gives up, for depth first.
    `grammar.univ.MOST_NAMES`                   A tree that `=..` builds stays out of the chart if its name is
                                                one of no more than this many.
    `INFERENCES_PER_CONDITION`                  What stands before a cut is tried depth first for this long,
                                                and then gets a chart of its own.
    `MOST_NESTED_CHARTS`                        Beyond this many of those inside each other, the innermost is
                                                done first, since each holds an open query.
    sentences_kept/1, pydcg_goals.pl            The answers of units are kept for this many sentences at once.
    `LEO_FROM`                                  A constituent this long is looked at for a Leo item. A shorter
                                                one has few completions to save.
    most_bytes/1, pydcg_automaton.pl            Once a grammar's remembered transitions take this much, new
                                                charts begin afresh, so that memory stays flat.
    `parsers.prolog.chart_facts.READINGS_KEPT`  Beyond this many distinct tokens, each is looked up anew.
    `grammar.tables.prefix_tree.MASKS_KEPT`     This many masks are kept, since they are slow to make.
    `grammar.tables.lookahead.TERMINAL_BITS`    Beyond this many, terminals share their bits. Lookahead then
                                                rules out less, but masks stay short.

    Worker
    `compiler.side_effects.needs_own_process`   A grammar that could be noticed by another gets its own
                                                SWI-Prolog. The rest share one, which saves its start-up.
    `compiler.side_effects.runs_goals_when_loaded`
                                                Such a file is loaded even for the chart, which needs no
                                                clauses, so that its directives still run.
    `swipl.process.MAX_PROCESSES`               Beyond this many, the longest idle is stopped, to save memory.
    max_cursors/1, pydcg_cursors.pl             Beyond this many open queries, the oldest is closed, to save
                                                memory. It runs again if more of its answers are asked for.
    largest_spare/1, pydcg_cursors.pl           The engine of a chart without goals serves the next one, since
                                                its stacks are grown, unless it holds more than this.

A name with a path is defined there, beside the code that it tunes.
"""

DEPTH_FIRST_FROM = 500
INFERENCES_PER_SENTENCE = 100_000
INFERENCES_PER_TOKEN = 1000
CHART_FOR_EFFECTS_FROM = 10
INFERENCES_PER_CONDITION = 10_000
MOST_NESTED_CHARTS = 30
LEO_FROM = 8
VALUES_FIRST_FROM = 200
SMALL_FOREST = 5000
MOST_UNREAD_FORESTS = 3
MOST_EDGES_TO_RANK = 50_000
