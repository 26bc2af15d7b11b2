import pytest

import pydcg
from pydcg import FeatureStructure

ENGLISH = """
:- stem_feature(root).
:- template(plural, n[num=pl]).
:- template(past, v[form=past]).
:- template(participle, v[form=en]).
:- affix('', n[num=sg]).  :- affix(s, plural).
:- affix('', v[form=base]).  :- affix(ed, past).  :- affix(ed, participle).
:- spelling('Cy' + s, 'Cies').
:- spelling(e + ed, ed).
:- spelling('#CVD' + ed, '#CVDDed').
:- letters('C', bcdfghjklmnpqrstvwxz).  :- letters('V', [a, e, i, o, u]).  :- letters('D', bdgmnpt).
:- irregular(plural, [man-men, 'passer by'-'passers by']).
:- irregular([past, participle], [eat-ate-eaten, dream-dreamt/dreamed-dreamt, must-[]-[]]).
"""


def forms(lexicon, rules=ENGLISH):
    """The words of each entry, in order."""
    program = pydcg.loads(rules + lexicon).program
    return [" ".join(str(word.term) for word in rule.body) for rule in program.items]


@pytest.mark.parametrize(
    ("lexicon", "expected"),
    [
        (":- stems(n[], [fly, boy, man]).", ["fly", "boy", "man", "flies", "boys", "men"]),
        (":- stems(n[num=pl], scissor).", ["scissors"]),
        (":- stems(v[form=past], [like, pat, edit, eat]).", ["liked", "patted", "edited", "ate"]),
        (":- stems(v[], [dream, must]).", ["dream", "must", "dreamt", "dreamed", "dreamt"]),
        (
            ":- stems(plural, ['snow man', man+'of war', 'passer by']).",
            ["snow men", "men of war", "passers by"],
        ),
        (":- stems(adv[], fast).", ["fast"]),
        (":- words(n[], [fly, 'New York', 7]).", ["fly", "New York", "7"]),
        (":- stems(plural, [boy, boy]). :- stems(n[num=pl], boy).", ["boys"]),
        (":- stems([(n[] ; v[]), (plural ; past)], fly).", ["flies", "flyed"]),
    ],
)
def test_forms(lexicon, expected):
    assert forms(lexicon) == expected


def test_prefixes_and_forms_that_only_some_stems_have():
    rules = ":- affix(ge-t, v[form=part]). :- irregular(v[form=subj], sag-sage). "
    assert forms(":- stems(v[], [mach, sag]).", rules) == ["gemacht", "gesagt", "sage"]


def test_an_entry_is_the_stem_unified_with_the_affix():
    grammar = pydcg.loads(ENGLISH + ":- stems((v[subcat=np] ; n[+count]), eat).")
    found = [parse.tree.features for parse in grammar.parse("ate", "v", "chart")]
    assert found == [FeatureStructure("v[subcat=np, form=past, root=eat]")]
    assert not grammar.parse("eats", "v", "chart")


def test_words_can_be_added_to_a_bundled_grammar():
    grammar = pydcg.loads(":- include(subcat).\n:- stems(transitive, tidy).")
    assert grammar.parse("Kim tidies boxes", parser="chart").count() == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- stems(n[], [Dog]).", "expected a word but found Dog"),
        (":- stems(n[], [ice-cream]).", "quote one"),
        (":- words([num=sg], dog).", "names no category"),
        (":- stems(plurl, dog).", "did you mean plural"),
        (":- stems([plural, past], dog).", "clashes"),
        (":- irregular([past, participle], go-went).", "should have the shape stem-past-participle"),
        (":- spelling(ys, ies).", "joins an ending and a suffix"),
        (":- spelling(y + s, 'Cies').", "C is in the result but not in the ending"),
        (":- letters(vowel, aeiou).", "one capital"),
        (":- affix(a-b-c, plural).", "Prefix-Suffix"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(pydcg.GrammarError, match=message) as raised:
        pydcg.loads(text + ENGLISH)
    assert raised.value.line == 1
