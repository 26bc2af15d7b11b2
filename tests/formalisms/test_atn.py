import pytest

import pydcg
from tests.support.formalisms import bundled, events, links

# The textbook's networks for questions and relative clauses, with its arc numbers.
TEXTBOOK = r"""
arc(s, push(np), vp) :- \+ wh(it), subj := it.
arc(s, push(np), wh_s) :- wh(it), wh := wh(it), hold(it).
arc(s, cat(aux), s_inv) :- aux := it.
arc(wh_s, push(np), vp) :- \+ wh(it), wh := wh /\ {r}, subj := it.
arc(wh_s, vir(np), vp) :- subj := it.
arc(wh_s, cat(aux), s_inv) :- aux := it.
arc(vp, cat(v), vcomp) :- agr(subj) /\ agr(it), vform(it) /\ {past, pres}, main_v := it.
arc(s_inv, push(np), vp_aux) :- agr(aux) /\ agr(it), subj := it.
arc(vp_aux, cat(v), vcomp) :- subcat(aux) /\ vform(it), main_v := it.
arc(vcomp, push(np), obj) :- subcat(main_v) /\ {np}, obj := it.
arc(vcomp, vir(np), obj) :- subcat(main_v) /\ {np}, obj := it.
arc(vcomp, pop) :- subcat(main_v) /\ {none}.
arc(obj, pop).

arc(np, cat(det), np2) :- det := it, agr := agr(it).
arc(np, cat(pro), np4) :- pro := it, wh := wh(it), agr := agr(it).
arc(np2, cat(n), np3) :- head := it, agr := agr /\ agr(it).
arc(np3, push(s[wh=r]), np4) :- modifier := it.
arc(np3, jump, np4).
arc(np4, pop).

word(the, det[agr={3s, 3p}]).
word([man, boy], n[agr=3s]).
word(who, pro[wh={q, r}, agr={3s, 3p}]).
word(we, pro[agr=1p]).
word(did, aux[agr={3s, 1p}, subcat=base]).
word(saw, v[vform=past, agr={3s, 1p}, subcat=np]).
word(cried, v[vform=past, agr={3s, 1p}, subcat=none]).
word([see, hit], v[vform=base, subcat=np]).
"""


def atn(text):
    return pydcg.loads(text, "atn")


def test_the_textbook_trace_of_a_relative_clause():
    trace = events(atn(TEXTBOOK), "The man who we saw cried")
    steps = [(e.fields["arc"].split()[0], e.position, e.fields["registers"], e.fields["hold"]) for e in trace]
    remaining = iter(steps)
    assert all(
        step in remaining
        for step in [
            ("s/1", 0, "", ""),
            ("np/1", 0, "det := (det the), agr := {3p,3s}", ""),
            ("np2/1", 1, "agr := 3s, head := (n man)", ""),
            ("np3/1", 2, "", ""),
            ("s/2", 2, "", ""),
            ("np4/1", 3, "wh := {q,r}", "(np who)"),
            ("wh_s/1", 3, "", "(np who)"),
            ("np4/1", 4, "wh := r, subj := (np we)", "(np who)"),
            ("vp/1", 4, "main_v := (v saw)", "(np who)"),
            ("vcomp/2", 5, "obj := (np _)", ""),
            ("obj/1", 5, "modifier := (s who we saw)", ""),
            ("np4/1", 5, "subj := (np the man who we saw)", ""),
            ("vp/1", 5, "main_v := (v cried)", ""),
            ("vcomp/3", 6, "", ""),
        ]
    )
    assert (trace[-1].action, trace[-1].fields["node"]) == ("accept", "vcomp")


def test_the_tree_has_roles_features_and_a_linked_gap():
    (parse,) = atn(TEXTBOOK).parse("The man who we saw cried")
    subject = parse.tree.children[0]
    assert str(subject) == "(np (det the) (n man) (s (np (pro who)) (np (pro we)) (v saw) (np)))"
    assert (subject.features["role"], subject.features["agr"], subject.span) == ("subj", "3s", (0, 5))
    assert links(parse.tree) == [("who", 5)]


def test_pop_waits_for_the_held_constituent():
    result = atn(TEXTBOOK).parse("Who did the man see the boy")
    assert not result
    assert "no VIR arc had used the held (np who)" in result.notes[0]


def test_hide_makes_a_relative_clause_an_island():
    sentence = "Who did the man who saw hit the boy"
    hiding = atn(TEXTBOOK.replace("hold(it)", "hide, hold(it)"))
    assert atn(TEXTBOOK).parse(sentence).count() == 2  # either "who" may fill either gap
    assert not hiding.parse(sentence)
    assert links(hiding.parse("Who did the man who we saw hit")[0].tree) == [("who", 7), ("who", 8)]


@pytest.mark.parametrize(("action", "count"), [("unhide", 1), ("done := {yes}", 0)])
def test_unhide_shows_what_hide_hid(action, count):
    text = (
        f"arc(s, cat(a), t) :- hold(it), hide. arc(t, jump, u) :- {action}. arc(u, vir(a), v). arc(v, pop)."
    )
    assert atn(text + " word(x, a).").parse("x").count() == count


def test_wrd_takes_listed_words_and_tells_the_tokeniser_of_them():
    grammar = atn("arc(s, wrd([yes, no]), t). arc(t, wrd(?), u). arc(t, pop). arc(u, pop).")
    assert [str(grammar.parse(text)[0].tree) for text in ("Yes?", "no")] == ["(s yes ?)", "(s no)"]
    assert not grammar.parse("yes no")


def test_an_arc_can_set_a_feature_of_what_it_takes():
    grammar = atn(r"arc(s, cat(a), t) :- f(it) := f(it) /\ {x}. arc(t, pop). word(w, a[f={x, y}]).")
    assert grammar.parse("w")[0].tree.children[0].features["f"] == "x"


def test_backtracking_finds_the_catalan_number_of_attachments():
    counts = [bundled("questions_atn").parse("he saw dogs" + " in boxes" * n).count() for n in range(1, 5)]
    assert counts == [2, 5, 14, 42]


def test_any_pushed_network_can_be_the_start():
    grammar = bundled("questions_atn")
    assert grammar.parse("the man who we saw", start="np")[0].tree.label == "np"
    with pytest.raises(pydcg.UsageError, match="choose from s, np, pp, inf"):
        grammar.parse("saw", start="vcomp")


def test_a_left_recursive_push_behind_a_test_is_caught_when_it_is_taken():
    grammar = atn("arc(s, jump, t) :- \\+ x.\narc(t, push(s), u) :- x := it.\narc(u, pop).")
    with pytest.raises(pydcg.GrammarError, match=r":2:1: arc t/1 is a left-recursive push"):
        grammar.parse([]).count()


def test_a_loop_of_jumps_behind_a_test_ends():
    grammar = atn(r"arc(s, jump, s) :- \+ x. arc(s, wrd(a), t) :- x := it. arc(t, pop).")
    assert grammar.parse("a").count() == 1


def test_holding_a_value_is_a_located_error():
    with pytest.raises(pydcg.GrammarError, match=r":1:1: arc s/1 has no constituent to hold"):
        atn("arc(s, jump, t) :- hold({a}). arc(t, pop).").parse([]).count()


def test_the_time_limit_stops_a_hopeless_search():
    with pytest.raises(pydcg.TimeLimitError):
        bundled("questions_atn").parse("he saw dogs" + " in boxes" * 30 + " he", timeout=0.1).count()


def test_deep_nesting_needs_no_recursion():
    tree = atn("arc(s, wrd(a), t). arc(t, push(s), u). arc(t, pop). arc(u, pop).").parse(["a"] * 5000)[0].tree
    assert sum(1 for _ in tree.subtrees()) == 5000
