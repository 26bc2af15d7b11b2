"""The feature notation of our own grammar files."""

import pickle
from itertools import combinations, product

import pytest

import pydcg
from pydcg import FeatureStructure
from pydcg.notations.dcg import reader as dcg
from pydcg.notations.dcg.reader import expand
from pydcg.source import Source

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=["prolog", "chart"])
def parser(request):
    return request.param


def counts(grammar, sentences, parser="chart", **options):
    return [grammar.parse(each, parser=parser, **options).count() for each in sentences.split(" | ")]


def test_a_grammar_without_features_is_untouched():
    for text in (
        "s --> [a], {X = [f=1], Y = {a, b}}.",
        "% a[b]\nwords(_, _).\n:- words(a, b).\ns --> head(x).",
    ):
        program = dcg.read(Source("plain.pl", text))
        assert expand(program) is program


def test_value_sets_unify_by_intersection(parser):
    subsets = [each for size in (1, 2, 3, 4) for each in combinations("abcd", size)][3::2]
    entries = [f"w[f={{{', '.join(each)}}}] --> [{''.join(each)}]." for each in subsets]
    grammar = pydcg.loads("\n".join(["s[f=F] --> w[f=F], w[f=F], w[f=F].", *entries]))
    for choice in product(subsets, repeat=3):
        common = set.intersection(*map(set, choice))
        found = [
            parse.tree.features["f"] for parse in grammar.parse(list(map("".join, choice)), parser=parser)
        ]
        assert list(map(set, found)) == ([common] if common else [])


def test_trees_show_what_is_specified_by_name(parser):
    grammar = pydcg.loads("""
        s --> np[head=[agr={1s, 3s}], +wh], np.
        np[head:agr={3s, 3p}, case=_, rest=[more=_]] --> [who].
    """)
    first, second = grammar.parse("who who", parser=parser)[0].tree.children
    assert sorted(map(str, first.args)) == ["head=[agr='3s']", "wh=(+)"]
    assert second.features == FeatureStructure("np[head=[agr={3s, 3p}]]")


def test_starts_take_features_and_report_bindings(parser):
    grammar = pydcg.loads(":- start(np[+wh]).\nnp[+wh, agr={3s, 3p}] --> [who].\nnp[-wh, agr=3s] --> [he].")
    assert counts(grammar, "who | he", parser) == [1, 0]
    assert counts(grammar, "who | he", parser, start="np") == [1, 1]
    assert counts(grammar, "who | he", parser, start="np[agr=3p]") == [1, 0]
    assert grammar.parse("who he", "np[agr=A], np[agr=A]", parser)[0].bindings == {"A": "3s"}
    with pytest.raises(pydcg.Error, match="np has no feature case; it has wh, agr"):
        grammar.parse("who", "np[case=nom]", parser)


def test_features_pass_through_goals_and_arguments(parser):
    grammar = pydcg.loads("""
        s --> n[head=H], agreeing(H).
        agreeing(H) --> v[agr=A], {H = [agr=A]}.
        n[head=H] --> [W], {noun(W, H)}.
        v[agr=A] --> [run], {member(A, [pl, dual])}.
        v[agr={sg, mass}] --> [runs].
        noun(dog, [agr=sg]).
        noun(sheep, [agr={sg, pl}]).
    """)
    assert counts(grammar, "dog runs | dog run | sheep run | sheep runs", parser) == [1, 0, 1, 1]


def test_features_pass_through_calls():
    grammar = pydcg.loads("""
        s --> n[agr=A], {call(allowed(verb), A), phrase(n[agr=A], [sheep])}.
        n[agr={sg, pl}] --> [sheep].
        allowed(verb, pl).
    """)
    assert grammar.parse("sheep")[0].tree.children[0].features["agr"] == "pl"
    assert [found["A"] for found in grammar.query("phrase(n[agr=pl], [A])")] == ["sheep"]


def test_a_value_is_never_mistaken_for_a_category(parser):
    grammar = pydcg.loads("s[tree=s(N)] --> np[tree=N].\nnp[tree=np(kim)] --> [kim].")
    assert str(grammar.parse("kim", parser=parser)[0].tree.args[0]) == "tree=s(np(kim))"


def test_lists_of_categories(parser):
    grammar = pydcg.loads("""
        vp --> v[comps=Comps], all(Comps).
        all([]) --> [].
        all([np[case=C]|Rest]) --> np[case=C], all(Rest).
        v[comps=[np[case=dat], np]] --> [gibt].
        np[case=dat] --> [ihm].
        np[case=acc] --> [ihn].
    """)
    assert counts(grammar, "gibt ihm ihn | gibt ihn ihm | gibt ihm", parser) == [1, 0, 0]


def test_a_category_in_a_variable_can_be_a_daughter():
    grammar = pydcg.loads("""
        vp --> v[comp=C], C.
        v[comp=np] --> [see].
        v[comp=pp[form=on]] --> [rely].
        pp[form=F] --> [F], np.
        np[case=acc] --> [him].
    """)
    assert counts(grammar, "see him | rely on him | rely in him | rely him", "prolog") == [1, 1, 0, 0]


def test_extraposition_and_hidden_categories(parser):
    grammar = pydcg.loads("""
        :- hide(marker).
        np --> n[agr=A], marker[agr=A], np[agr=B], v[agr=B].
        marker[agr=A] ... np[agr=A] --> [that].
        n[agr=3s] --> [dog].
        v[agr=3s] --> [barks].
        v[agr={1s, 3p}] --> [bark].
    """)
    assert counts(grammar, "dog that barks | dog that bark", parser) == [1, 0]
    assert str(grammar.parse("dog that barks", parser=parser)[0].tree) == "(np (n dog) that (np) (v barks))"


def test_head_features():
    grammar = pydcg.loads("""
        :- head_features([s, vp], [agr, form]).
        s --> np[agr=A], head(vp[agr=A]).
        vp --> v ; head(v), np.
        vp[form=inf] --> [to], vp[form=base].
        np[agr=sg] --> [he].
        v[agr=sg, form=fin] --> [sees].
        v[agr=pl, form=fin] --> [see].
        v[form=base] --> [be].
    """)
    assert counts(grammar, "he sees | he sees he | he see | he see he | he to sees") == [1, 1, 0, 0, 0]
    assert grammar.parse("he to be", parser="chart")[0].tree.features == FeatureStructure(
        "s[agr=sg, form=inf]"
    )


def test_a_category_may_be_named_like_an_operator():
    grammar = pydcg.loads("s --> mod[+mod], 'table'[f=a].\nmod[mod=_] --> [a].\n'table'[f=a] --> [b].")
    assert str(grammar.parse("a b", parser="chart")[0].tree) == "(s (mod a) (table b))"


def test_templates():
    grammar = pydcg.loads("""
        :- template(number(N), [agr:num=N]).
        :- template(third_singular, [number(sg), agr:per=3]).
        np[third_singular, -wh] --> [he].
    """)
    expected = FeatureStructure("np[-wh, agr=[num=sg, per=3]]")
    assert grammar.parse("he", parser="chart")[0].tree.features == expected


def test_a_feature_grammar_pickles():
    grammar = pickle.loads(pickle.dumps(pydcg.load("subcat")))
    assert counts(grammar, "they fish | it fish") == [1, 0]
    assert counts(grammar, "they | it", start="sign[noun_phrase, head:agr=pl]") == [1, 0]


def test_deep_values_and_long_lists():
    deep = "[f=" * 900 + "a" + "]" * 900
    grammar = pydcg.loads(f"s[f={deep}, g={list(range(3000))}] --> [a].")
    assert grammar.parse("a", parser="chart")[0].tree.features[("f",) * 901] == "a"


def test_a_misspelt_feature_gets_a_warning():
    with pytest.warns(pydcg.GrammarWarning, match=r"(?s)<string>:2:.*agre .*did you mean agr\?"):
        pydcg.loads("s --> n[agr=A], v[agr=A].\nn[agre=sg] --> [a].\nv[agr=sg] --> [b].")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s --> np[sg].", "sg is neither a feature nor a template"),
        (":- template(plural, [n=pl]). s --> np[plurl].", "did you mean plural"),
        ("s --> np[X].", "X is neither"),
        ("s --> np[f=a|_].", "no tail"),
        ("s --> np[f=a, f=b].", "a clashes with b at f"),
        ("s --> np[f={a, g(b)}].", "only atoms and integers"),
        ("s --> np[f=X:[g=X]].", "contain itself"),
        (":- template(t, [t]). s --> np[t].", "in terms of itself"),
        (":- template(t, [f=a]). :- template(t, [f=b]).", "defined twice"),
        ("s --> v[c={np, pp}]. v[c=np[f=a]] --> [v].", "cannot hold a category"),
        ("s --> p[form={in, on}]. p[form=W] --> [W].", "can meet a word"),
        (":- head_features(s, [f(x)]).", "head_features takes"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(pydcg.GrammarError, match=message) as raised:
        pydcg.loads(f"\n{text}")
    assert raised.value.line == 2
