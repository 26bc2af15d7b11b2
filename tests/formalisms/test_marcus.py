import pytest

import pydcg
from tests.support.formalisms import bundled, events, links

NESTING = """
:- start(s, [look]).
:- packet(look).
attention(open, 1, [x]) :- create(phrase), attach(first), activate(look).
rule(finish, 2, [end]) :- drop.
rule(take, 3, [(y ; phrase), (y ; phrase ; end)]) :- attach(item).
word(x, x).
word(y, y).
"""


def marcus(text):
    return pydcg.loads(text, "marcus")


def fired(sentence):
    return [
        (e.fields["rule"], e.fields["stack"], e.fields["buffer"]) for e in events(bundled("marcus"), sentence)
    ]


def test_the_textbook_steps_through_build_aux():
    steps = fired("John has seen a day")
    first = steps.index(("perfective", "s auxs", "has seen a"))
    assert steps[first + 1 : first + 3] == [
        ("aux_complete", "s auxs", "seen a day"),
        ("attach_aux", "s", "(auxs has) seen a"),
    ]


def test_an_object_is_created_filled_dropped_and_attached():
    steps = fired("The cat ate the fish")
    assert steps[-7:-3] == [
        ("noun_group", "s", "the fish"),
        ("determiner", "s np", "the fish"),
        ("noun", "s np", "fish"),
        ("no_modifier", "s np", ""),
    ]
    assert steps[-2] == ("object", "s", "(np the fish)")
    tree = bundled("marcus").parse("The cat ate the fish")[0].tree
    assert [child.features["role"] for child in tree.children] == ["subj", "aux", "main_v", "obj"]


@pytest.mark.parametrize(
    ("verb", "rule", "mood"),
    [("take", "have_imperative", "imperative"), ("taken", "have_question", "yes_no")],
)
def test_three_cells_tell_an_imperative_from_a_question(verb, rule, mood):
    sentence = f"Have the students who missed the exam {verb} it today"
    assert (rule, "s", f"have (np the students who missed the exam) {verb}") in fired(sentence)
    assert bundled("marcus").parse(sentence)[0].tree.features["mood"] == mood


@pytest.mark.parametrize(
    ("sentence", "place"),
    [
        ("Have the soldiers given their medals by their sweethearts.", 'word 7, "by"'),
        ("The raft floated down the river sank.", 'word 7, "sank"'),
        ("Sue wouldn't give the man who was reading the book.", "the end of the sentence"),
    ],
)
def test_it_says_where_it_is_stuck(sentence, place):
    result = bundled("marcus").parse(sentence)
    assert not result
    assert result.notes[0].startswith(f"stuck at {place}:")


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("the fish was eaten", [("the fish", 4)]),
        ("what did the cat eat", [("did", 4), ("what", 5)]),
        ("who was seen", [("who", 1), ("", 3)]),
        ("who do you want to succeed", [("do", 3), ("who", 6)]),
        ("who do you want to succeed Bill", [("do", 3), ("who", 4)]),
    ],
)
def test_traces_and_switched_words_are_linked_to_their_fillers(sentence, expected):
    assert links(bundled("marcus").parse(sentence)[0].tree) == expected


def test_an_unknown_word_is_not_called_a_garden_path():
    result = bundled("marcus").parse("The cat ate xyzzy today")
    assert (bool(result), list(result.notes), list(result.unknown_words)) == (False, [], ["xyzzy"])
    assert events(bundled("marcus"), "The cat ate xyzzy today")[-1].position == 3


def test_an_inserted_word_is_a_node_with_no_leaf():
    subject = bundled("marcus").parse("Take the exam")[0].tree.children[0]
    assert (str(subject), subject.span, subject.children[0].features["inserted"]) == (
        "(np (pro))",
        (0, 0),
        "you",
    )


def test_priority_decides_and_nothing_is_undone():
    text = """
    :- start(s, [p]). :- packet(p).
    rule(one, {}, [a]) :- attach(x), drop.
    rule(two, 5, [a, a]) :- attach(x), attach(y), insert(1, empty(gap)), attach(z), drop.
    word(w, a).
    """
    assert str(marcus(text.format(9)).parse("w w")[0].tree) == "(s (a w) (a w) (gap))"
    assert not marcus(text.format(1)).parse("w w")


def test_attention_never_reaches_past_the_fifth_cell():
    grammar = marcus(NESTING)
    assert grammar.parse("y x " * 3)
    result = grammar.parse("y x " * 4 + "y y")
    assert not result
    assert "past cell 5" in result.notes[0]


def test_packets_belong_to_their_node():
    trace = events(bundled("marcus"), "John has slept")
    packets = {event.fields["rule"]: event.fields["packets"].split() for event in trace}
    assert packets["perfective"] == ["build_aux"]
    assert packets["attach_aux"] == packets["start_aux"] == ["phrases", "parse_aux"]


@pytest.mark.parametrize(
    ("actions", "message"), [("x := {a}", "runs again and again"), ("drop, drop", "after dropping the root")]
)
def test_a_faulty_rule_is_a_located_error(actions, message):
    with pytest.raises(pydcg.GrammarError, match=rf":2:1: rule r .*{message}"):
        marcus(f":- start(s, [p]). :- packet(p).\nrule(r, 1, true) :- {actions}.").parse([]).count()


def test_another_start():
    assert bundled("marcus").parse("the cat in the house", start="np")[0].tree.label == "np"


def test_long_sentences_take_a_fixed_number_of_steps_a_word():
    results = [bundled("marcus").parse("John saw the cat" + " that saw the cat" * n) for n in (10, 20, 400)]
    assert all(results)
    small, double, large = (result.steps for result in results)
    assert large - small == 39 * (double - small)


@pytest.mark.parametrize(
    ("sentence", "deep"),
    [("Who was seen?", "was seen who"), ("What do you think was eaten?", "you do think was eaten what")],
)
def test_deep_structure_follows_a_chain_of_traces_to_its_end(sentence, deep):
    assert bundled("marcus").parse(sentence)[0].deep_structure().leaves() == deep.split()
