import pickle

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pydcg
from pydcg import FeatureStructure as FS
from pydcg import UnificationError


def matrices(values):
    return st.dictionaries(st.sampled_from("fgh"), values, min_size=1).map(
        lambda pairs: "[" + ", ".join(f"{name}={value}" for name, value in pairs.items()) + "]"
    )


leaves = st.sampled_from(["X", "X", "Y", "_", "a", "b", "{a, b}", "{b, c}"])
structures = matrices(leaves | matrices(leaves)).map(FS)
few = settings(max_examples=50)


def join(*parts):
    """The unification of the parts, None standing for failure."""
    result = FS()
    for part in parts:
        if part is None or not result.unifies(part):
            return None
        result = result.unify(part)
    return result


@few
@given(structures, structures, structures)
def test_unification_is_idempotent_commutative_and_associative(a, b, c):
    assert a.unify(a) == a.unify(FS()) == a
    assert join(a, b) == join(b, a)
    assert join(join(a, b), c) == join(a, join(b, c))


@few
@given(structures, structures, structures)
def test_unification_is_the_least_upper_bound(a, b, c):
    assert a.subsumes(b) == (join(a, b) == b)
    if (upper := join(a, c, b)) is not None:
        both = a.unify(b)
        assert a.subsumes(both) and b.subsumes(both) and both.subsumes(upper)


@st.composite
def twins(draw):
    """One structure, ours and NLTK's. Variables stand only for atoms: NLTK can lose other sharing."""
    inner = [draw(matrices(st.sampled_from("XXYab"))) for _ in range(2)]
    picks = draw(st.dictionaries(st.sampled_from("fgh"), st.integers(0, 1), min_size=1))
    ours = ", ".join(f"{name}=T{pick}:{inner[pick]}" for name, pick in picks.items())
    parts = [nltk.FeatStruct(text.replace("X", "?x").replace("Y", "?y")) for text in inner]
    return FS(f"[{ours}]"), nltk.FeatStruct({name: parts[pick] for name, pick in picks.items()})


@few
@given(twins(), twins())
def test_unification_agrees_with_nltk(left, right):
    ours, theirs = join(left[0], right[0]), left[1].unify(right[1])
    assert (ours is None) == (theirs is None)
    if ours is not None:
        for path in ours.paths():
            assert ours[path] == theirs[path] or isinstance(ours[path], FS)
            assert isinstance(ours[path], str) == isinstance(theirs[path], str)
            for other in ours.paths():
                same = (
                    theirs[path] is theirs[other]
                    if isinstance(theirs[path], dict)
                    else theirs[path] == theirs[other]
                )
                assert ours.reentrant(path, other) == same


@few
@given(structures)
def test_repr_and_pickle_keep_everything(structure):
    assert eval(repr(structure), {"FeatureStructure": FS}) == structure
    assert pickle.loads(pickle.dumps(structure)) == structure


def test_rule_application_from_the_lecture():
    rule = FS("[mother=[cat=vp, agr=A], dtr1=[cat=v, agr=A], dtr2=[cat=np, agr=[]]]")
    applied = rule.unify(FS("[dtr1=[cat=v, agr=pl]]")).unify(FS("[dtr2=[cat=np, agr=sg]]"))
    assert applied["mother"] == FS({"cat": "vp", "agr": "pl"})
    assert applied["dtr2", "agr"] == "sg"
    assert rule["mother", "agr"] == FS()


def test_a_clash_names_its_path():
    with pytest.raises(UnificationError, match="sg clashes with pl at head:agr") as raised:
        FS("[head=[agr=sg]]").unify(FS("[head:agr=pl]"))
    assert pickle.loads(pickle.dumps(raised.value)).path == ("head", "agr")
    assert not FS("np[f=a]").unifies(FS("vp[f=a]"))


def test_cycles_are_refused():
    assert not FS("[f=X, g=[h=X]]").unifies(FS("[f=Y, g=Y]"))
    cyclic = {}
    cyclic["self"] = cyclic
    for features in (cyclic, "[f=X:[g=X]]"):
        with pytest.raises(pydcg.Error, match="contain itself"):
            FS(features)


def test_reentrancy_is_more_than_equality():
    agr = {"num": "sg"}
    shared, copied = FS({"a": agr, "b": agr}), FS({"a": agr, "b": dict(agr)})
    assert copied.subsumes(shared) and not shared.subsumes(copied)
    assert shared.unify(FS("[a:per=3]"))["b", "per"] == 3
    assert ("b", "per") not in copied.unify(FS("[a:per=3]"))


def test_python_values():
    structure = FS({"wh": True, "agr": {"3s", "3p"}, "comps": [{"cat": "np"}]}, category="np")
    assert structure == FS("np[+wh, agr={3s, 3p}, comps=[[cat=np]]]")
    assert dict(structure) == {"wh": True, "agr": {"3s", "3p"}, "comps": [FS("[cat=np]")]}
    assert structure.category == "np"
    assert structure.unify(FS("[agr={1s, 3s}]"))["agr"] == "3s"


def test_the_matrix():
    structure = FS("s[subj=A:[num=sg, per={1, 3}], verb=[agr=A], +inv]")
    assert str(structure).split("\n") == [
        "s ⎡ subj  #1 ⎡ num  sg     ⎤ ⎤",
        "  ⎢          ⎣ per  {1, 3} ⎦ ⎥",
        "  ⎢ verb  [ agr  #1 ]        ⎥",
        "  ⎣ inv   +                  ⎦",
    ]
    assert "&lt;b&gt;" in FS({"<b>": "<b>"})._repr_html_() and "<b>" not in FS({"<b>": "<b>"})._repr_html_()


def test_deep_structures():
    features = {"end": "a"}
    for _ in range(1500):
        features = {"next": features}
    deep = FS(features)
    assert deep.unify(deep) == deep == pickle.loads(pickle.dumps(deep))


@pytest.mark.parametrize(
    "features", ["", "3", "np[a]", "[f=", "[f={g(a)}]", {1: "a"}, {"f": None}, {"f": set()}, 3]
)
def test_bad_input(features):
    with pytest.raises(pydcg.Error):
        FS(features)
