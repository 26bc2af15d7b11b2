import pytest

import pydcg
from tests.support.formalisms import bundled, events, links

AMBIGUOUS = "who do you want to succeed"


def parse(sentence, **options):
    return bundled("lexicat").parse(sentence, **options)


def lexicat(text):
    return pydcg.loads(text, "lexicat")


def test_the_first_conflict_is_the_papers():
    conflict = next(event for event in events(bundled("lexicat"), AMBIGUOUS) if event.action == "conflict")
    cells = [conflict.fields[f"cell {number}"].partition(":")[0] for number in (3, 2, 1)]
    assert (conflict.position, cells) == (4, ["who", "do you want", "to"])


def test_attachment_is_late_unless_a_boundary_blocks_the_shift():
    assert links(parse(AMBIGUOUS)[0].tree) == [("who", 6)]
    assert links(parse("who do you want | to succeed")[0].tree) == [("who", 5)]
    assert links(parse("who do you want, to succeed Bill")[0].tree) == [("who", 5)]


@pytest.mark.parametrize(
    ("sentence", "shifted", "before"),
    [
        ("who do you want to succeed Bill", 'word 5, "to"', "want"),
        ("Who did you want to give the present to Sue?", 'word 5, "to"', "want"),
        ("I gave the boy who you wanted to give the books to three books.", 'word 13, "three"', "to"),
        ("Sue wouldn't give the man who was reading the book.", 'word 9, "the"', "reading"),
        ("Without her contributions to the fund would be inadequate.", 'word 3, "contributions"', "her"),
    ],
)
def test_a_garden_path_names_the_conflict_that_went_wrong(sentence, shifted, before):
    result = parse(sentence)
    assert not result
    assert result.notes[0].startswith(f"garden path at {shifted}:")
    assert f'after "{before}"' in result.notes[0]
    assert parse(sentence, exhaustive=True)


def test_bad_grammar_is_not_called_a_garden_path():
    result = parse("who do you like Kim")
    assert not result
    assert result.notes[0].startswith("the input ended with [who:")


def test_the_callback_is_asked_at_each_conflict_and_can_block_the_shift():
    asked = []

    def after_want(conflict):
        asked.append(conflict)
        return conflict.current[-1] == "want"

    assert parse("who do you want to succeed Bill", on_conflict=after_want)
    assert asked == [pydcg.Conflict(4, ("who",), ("do", "you", "want"), "to", ("q", "q/inf"))]


def test_explaining_a_failure_does_not_ask_the_callback_again():
    asked = []
    assert not parse("who do you want to succeed Bill", on_conflict=asked.append)
    assert [conflict.next_word for conflict in asked] == ["to", "Bill"]


def test_the_exhaustive_mode_finds_both_analyses():
    assert sorted(links(each.tree) for each in parse(AMBIGUOUS, exhaustive=True)) == [
        [("who", 4)],
        [("who", 6)],
    ]


def test_the_exhaustive_mode_counts_meanings_not_bracketings():
    chain = lexicat("word(a, s/s). word(b, s).")
    assert chain.parse("a a a a a b", exhaustive=True).count() == 1
    attachment = lexicat(r":- start(np). word(x, np). word(of, np\np/np).")
    counts = [attachment.parse("x" + " of x" * n, exhaustive=True).count() for n in range(1, 6)]
    assert counts == [1, 2, 5, 14, 42]


def test_application_in_both_directions_with_features():
    grammar = lexicat(r"word(she, np(sg)). word(they, np(pl)). word(sees, s\np(sg)/np(_)).")
    assert str(grammar.parse("she sees they")[0].tree) == r"(s (np she) (s\np (s\np/np sees) (np they)))"
    assert not grammar.parse("they sees she")


@pytest.mark.parametrize(("directive", "count"), [("", 1), (":- compose([b]).", 1), (":- compose([]).", 0)])
def test_composition_can_be_constrained(directive, count):
    grammar = lexicat(f"{directive} word(w, s/(a/c)). word(x, a/b). word(y, b/c).")
    assert grammar.parse("w x y").count() == count


def test_a_comma_in_the_lexicon_is_a_word():
    grammar = lexicat(r"word(x, s). word(',', s\s/s).")
    assert str(grammar.parse("x, x")[0].tree) == r"(s (s x) (s\s (s\s/s ,) (s x)))"


def test_any_category_can_be_the_start():
    assert parse("the boy who Kim likes", start="np")
    assert parse("do you want", start="inv/inf")
    assert not parse("him", start="np(nom, _)")
    with pytest.raises(pydcg.UsageError, match="cannot start at nosuch"):
        parse("him", start="nosuch")


@pytest.mark.parametrize("exhaustive", [False, True])
def test_boundaries_alone_are_no_sentence(exhaustive):
    assert not parse(["|", ","], exhaustive=exhaustive)


def test_long_sentences_need_no_recursion():
    assert links(parse("who do you want" + " to want" * 600 + " to like")[0].tree) == [("who", 1206)]


def test_the_time_limit_stops_the_exhaustive_mode():
    grammar = lexicat(r":- start(np). word(x, np). word(of, np\np/np).")
    with pytest.raises(pydcg.TimeLimitError):
        grammar.parse("x" + " of x" * 30, exhaustive=True, timeout=0.1).count()
