import pytest

import pydcg
from pydcg.tools.misspellings import misspellings

BRACKETS = """
s --> np[num=N, case=nom], vp[num=N, +aux].
np[num=sg, case=nom] --> [kim].     % nmu, sgg
vp[num=sg, +aux] --> [has].
"""
NLTK = """
S -> NP[NUM=?n] VP[NUM=?n, +AUX]
NP[NUM=sg] -> 'kim'     # NMU, sgg
VP[NUM=sg, +AUX] -> 'has'
"""


def found(text, notation=None):
    return [
        (each.position.line, each.message.removesuffix(" is used only once"), each.hint)
        for each in misspellings(pydcg.loads(text, notation).program)
    ]


@pytest.mark.parametrize(
    ("category", "what", "meant"),
    [
        ("vp[nmu=pl]", "the feature nmu", "num"),
        ("vp[nun=pl]", "the feature nun", "num"),
        ("vp[-axu]", "the feature axu", "aux"),
        ("vp[num=sgg]", "the value sgg of num", "sg"),
        ("np[case={acc, nmo}]", "the value nmo of case", "nom"),
    ],
)
def test_a_slip_in_brackets(category, what, meant):
    assert found(f"{BRACKETS}{category} --> [x].") == [(5, what, f"Did you mean {meant}?")]


@pytest.mark.parametrize(
    ("category", "what", "meant"),
    [
        ("VP[NMU=pl]", "the feature NMU", "NUM"),
        ("VP[num=pl]", "the feature num", "NUM"),
        ("VP[NUM='sgg']", "the value sgg of NUM", "sg"),
    ],
)
def test_a_slip_in_nltk(category, what, meant):
    assert found(f"{NLTK}{category} -> 'x'", "fcfg") == [(5, what, f"Did you mean {meant}?")]


@pytest.mark.parametrize(
    "rules",
    [
        "vp[num=pl, tense=past] --> [x].",
        "vp[f=past] --> [x]. vp[f=past] --> [y]. vp[f=pass] --> [z].",
        "vp[f=oc_pass] --> [x]. vp[f=oc_pass] --> [y]. vp[f=sc_pass] --> [z].",
        "vp[nmu=pl] --> [x]. vp[nmu=sg] --> [y].",
    ],
)
def test_what_is_no_slip(rules):
    assert found(BRACKETS + rules) == []


def test_what_loading_has_found_is_not_told_twice():
    with pytest.warns(pydcg.GrammarWarning, match="auxx"):
        assert found(BRACKETS + "vp[-auxx] --> [x].") == []


@pytest.mark.parametrize("name", ["english", "questions_gap", "subcat"])
def test_the_bundled_grammars_have_none(name):
    assert not list(misspellings(pydcg.load(name).program))
