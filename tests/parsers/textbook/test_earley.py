import math

import pydcg

# The chart that Jurafsky and Martin print for "Book that flight".
TEXTBOOK_CHART = """
start     γ → • s                  [0,0]
predict   s → • np vp              [0,0]
predict   np → • det nominal       [0,0]
predict   np → • proper_noun       [0,0]
predict   s → • aux np vp          [0,0]
predict   s → • vp                 [0,0]
predict   vp → • verb              [0,0]
predict   vp → • verb np           [0,0]
scan      verb → [book] •          [0,1]
complete  vp → verb •              [0,1]
complete  s → vp •                 [0,1]
complete  vp → verb • np           [0,1]
predict   np → • det nominal       [1,1]
predict   np → • proper_noun       [1,1]
scan      det → [that] •           [1,2]
complete  np → det • nominal       [1,2]
predict   nominal → • noun         [2,2]
predict   nominal → • noun nominal [2,2]
scan      noun → [flight] •        [2,3]
complete  nominal → noun •         [2,3]
complete  nominal → noun • nominal [2,3]
complete  np → det nominal •       [1,3]
complete  vp → verb np •           [0,3]
complete  s → vp •                 [0,3]
predict   nominal → • noun         [3,3]
predict   nominal → • noun nominal [3,3]
"""
OMITTED_FROM_IT = """
complete  γ → s •                  [0,1]
predict   nominal → • nominal pp   [2,2]
complete  nominal → nominal • pp   [2,3]
predict   nominal → • nominal pp   [3,3]
predict   pp → • prep np           [3,3]
complete  γ → s •                  [0,3]
"""


def states(result):
    return [f"{event.action} {event.fields['rule']} {event.fields['span']}" for event in result.trace]


def test_the_trace_is_the_textbook_chart():
    result = pydcg.load("flights").parse("Book that flight", parser="earley", trace=True)
    expected = [" ".join(line.split()) for line in (TEXTBOOK_CHART + OMITTED_FROM_IT).split("\n") if line]
    assert sorted(states(result)) == sorted(expected)
    assert [event.fields["state"] for event in result.trace] == [f"S{n}" for n in range(result.steps)]
    assert [event.position for event in result.trace] == sorted(event.position for event in result.trace)


def test_an_empty_constituent_reaches_states_that_wait_for_it_later():
    # Aycock and Horspool's example, on which the naive completer fails.
    grammar = pydcg.loads("s --> a, a, a, a. a --> [a]. a --> e. e --> [].")
    counts = [grammar.parse(["a"] * n, parser="earley").count() for n in range(6)]
    assert counts == [math.comb(4, n) for n in range(6)]


def test_overlapping_predictions_do_not_count_a_derivation_twice():
    grammar = pydcg.loads("s --> p(a, _), [x]. s --> p(_, b), [y]. p(a, b) --> [w]. p(c, c) --> [w].")
    assert grammar.parse("w x", parser="earley").count() == 1


def test_states_show_arguments_goals_and_gaps():
    grammar = pydcg.loads("s --> n(N), v(N). n(N) --> [W], {n(W, N)}. v(pl) --> [run]. n(dogs, pl).")
    assert "complete s → n • v(pl) [0,1]" in states(grammar.parse("dogs run", parser="earley", trace=True))
    result = pydcg.load("relatives").parse("the cat that chased the mouse ran", parser="earley", trace=True)
    assert "predict trace/trace/close → gap • [3,3]" in states(result)
