import pydcg


def run(grammar, sentence, **options):
    grammar = pydcg.loads(grammar) if "-->" in grammar else pydcg.load(grammar)
    return grammar.parse(sentence, parser="lr", trace=True, **options)


def conflicts(result):
    return [(event.position, event.fields["conflict"]) for event in result.trace if event.fields["conflict"]]


def test_the_man_ate_the_carrot():
    result = run("oracle", "The man ate the carrot", table="lr0")
    symbols = [" ".join(event.fields["stack"].split()[1::2]) for event in result.trace]
    assert symbols == [
        *("", "art", "art n", "np", "np v", "np v art", "np v art n"),
        *("np v np", "np vp", "s", "s"),
    ]
    assert result.trace[-1].action == "accept"
    assert result.notes == ()


def test_can_is_shifted_into_merged_states_and_settled_by_the_next_word():
    for sentence, verb_phrase in [
        ("the man can the carrot", ["v", "np"]),
        ("the man can eat the carrot", ["aux", "v", "np"]),
        ("the can can can the can", ["aux", "v", "np"]),
    ]:
        result = run("oracle", sentence)
        assert [child.label for child in result[0].tree.children[1].children] == verb_phrase
        assert "s0 np s2 aux|v s5+s6" in [event.fields["stack"] for event in result.trace]
        assert not conflicts(result)


def test_briscoes_local_ambiguities_cause_no_conflict():
    for sentence in "Who do you want Bill to succeed?", "Who do you want to succeed Bill?":
        result = run("want", sentence)
        assert (result.count(), conflicts(result), result.notes) == (1, [], ())


def test_briscoes_global_ambiguity_is_left_open_at_the_last_word():
    result = run("want", "Who do you want to succeed?")
    [(position, conflict)] = conflicts(result)
    assert position == 6
    assert conflict == "reduce-reduce: took vp → v, which is written first, rather than vp_np → v"
    assert result.notes[0] == f"conflict left open at the end of the sentence: {conflict}"


def test_shifting_gives_right_association_and_the_longest_reduction_minimal_attachment():
    grammar = pydcg.load("attachment")
    for sentence, preference in [
        ("George said that Henry left in his car", "right-association"),
        ("the man kept the dog in the house", "minimal-attachment"),
    ]:
        result = run("attachment", sentence)
        assert result[0].tree == grammar.parse(sentence, parser="glr", prefer=preference)[0].tree
        assert result.notes == ("lr made choices and keeps one parse; glr finds any others",)


RAFT = """
    s --> np, vp. np --> det, n ; det, n, reduced. reduced --> participle, pp.
    vp --> v ; v, pp. pp --> p, np. det --> [the]. n --> [raft] ; [river]. p --> [down].
    v --> [floated] ; [sank]. participle --> [floated].
"""


def test_a_garden_path_is_told_from_a_bad_sentence():
    garden_path, bad = run(RAFT, "the raft floated down the river"), run(RAFT, "the raft floated down")
    assert not garden_path
    assert garden_path.notes[0].startswith("garden path: lr got stuck at the end of the sentence")
    assert 'at word 3, "floated": shift-reduce' in garden_path.notes[1]
    assert not bad
    assert bad.notes == ()


def test_lookahead_settles_what_lr0_leaves_open():
    grammar = "s --> a, [x] ; b, [y]. a --> [w], [w]. b --> [w], [w]."
    assert run(grammar, "w w y").notes == ()
    assert "garden path" in run(grammar, "w w y", table="lr0").notes[1]


def test_lalr_is_finer_than_follow_sets():
    # The dragon book's assignments, which are LALR(1) but not SLR(1).
    result = run("s --> l, [=], r ; r. l --> [*], r ; [id]. r --> l.", ["*", "id", "=", "id"])
    assert result
    assert not conflicts(result)


def test_arguments_block_a_reduction_and_ambiguous_features_wait():
    grammar = """
        s --> np(N), v(N). np(N) --> det(N), n(N). det(_) --> [the]. det(sg) --> [this].
        n(sg) --> [sheep]. n(pl) --> [sheep]. v(sg) --> [runs]. v(pl) --> [run].
    """
    verdicts = [bool(run(grammar, text)) for text in ("the sheep run", "the sheep runs", "this sheep run")]
    assert verdicts == [True, True, False]


def test_cycles_and_hidden_left_recursion_end():
    assert run("s --> a, [x]. a --> a ; [w].", "w x").count() == 1
    hidden = run("s --> e, s, [b] ; f, [a]. e --> []. f --> [].", "a b b b b")
    assert any(note.startswith("garden path") for note in hidden.notes)


def test_a_gap_is_proposed_only_where_a_filler_waits():
    grammar = "s --> wh, [go], o ; [so], [go], o. wh ... gap --> [where]. o --> gap ; []."
    assert run(grammar, "so go").notes == ()
    assert run(grammar, "where go")


def test_the_verdict_stands_if_the_search_for_another_parse_meets_a_limit():
    grammar = "s --> [a], [b], [c] ; p, [b]. p --> [a], e, {loop}. p --> [a]. e --> []. loop :- loop."
    result = run(grammar, "a b", timeout=0.1)
    assert not result
    assert "glr met a limit" in result.notes[0]
