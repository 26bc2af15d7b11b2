import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pydcg
from tests.support.cli import run

SVG = "{http://www.w3.org/2000/svg}"
RELATIVE = "the mouse that the cat chased ran"
AWKWARD = ["<b>&amp;", "</svg>", "$x_1^2$", "50%", "\\end{forest}", "a,b=c", "]", "{", "#~", "é"]


@pytest.fixture
def anything(tmp_path):
    path = tmp_path / "anything.pl"
    path.write_text("words --> [] ; word(_), words.\nword(W) --> [W].\n")
    return path


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def arrows(svg):
    lines = ElementTree.fromstring(svg).iter(f"{SVG}polyline")
    return [line.get("points").split() for line in lines if line.get("fill") == "none"]


def test_the_readme_picture_is_current():
    committed = (Path(__file__).parents[2] / "docs" / "relatives.svg").read_text(encoding="utf-8")
    remedy = f'pydcg query relatives "{RELATIVE}" --format svg > docs/relatives.svg'
    assert run("query", "relatives", RELATIVE, "-f", "svg").out == committed, remedy


def test_svg_has_a_leftward_arrow_for_each_gap():
    drawn = run("query", "relatives", "the mouse that the cat that the dog likes chased ran", "-f", "svg").out
    ends = [[float(point.split(",")[0]) for point in (each[0], each[-1])] for each in arrows(drawn)]
    (inner_gap, inner_filler), (outer_gap, outer_filler) = ends
    assert outer_filler < inner_filler < inner_gap < outer_gap


def test_long_labels_are_stacked_or_left_bare(tmp_path):
    (tmp_path / "long.pl").write_text("np(nominative, third_person, singular) --> [she].\n")
    query = ["query", tmp_path / "long.pl", "she"]
    assert texts(run(*query, "-f", "svg").out)[1:] == ["np", "nominative", "third_person", "singular", "she"]
    assert r"[{np\\{\scriptsize nominative}" in run(*query, "-f", "latex").out
    assert run(*query, "--no-args").out.split() == ["np", "│", "she"]


def test_a_batch_is_one_svg_document():
    done = run("query", "flights", "book a meal flight to Houston", "flight", "-f", "svg")
    assert done.status == 1
    assert {"Parse 2", "No parse."} <= set(texts(done.out))


def test_words_stay_text_in_svg(anything):
    done = run("query", anything, " ".join([*AWKWARD, "\x07"]), "--tokens", "space", "-f", "svg")
    assert {*AWKWARD, "\\x07"} <= set(texts(done.out))


@pytest.mark.parametrize("format", ["svg", "latex", "html"])
def test_a_tree_too_deep_to_draw_costs_only_its_own_sentence(anything, format):
    done = run("query", anything, "a " * 500, "deep " * 115, "-f", format)
    assert done.status == 2
    assert done.err.count("too large for a picture") == 1
    assert done.out.count("word(deep)") == 115


def test_latex_names_both_ends_of_an_arrow():
    source = run("query", "relatives", RELATIVE, "-f", "latex").out
    assert r"[{\_}, tier=word, name=n1]" in source
    assert "[{that}, tier=word, name=n2]" in source
    assert "(n1.south) -- ++(0,-1em) -| (n2.south);" in source


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and pdftotext"
)
def test_latex_compiles_and_words_stay_text(anything, tmp_path):
    source = run("query", anything, " ".join(AWKWARD), "--tokens", "space", "-f", "latex").out
    (tmp_path / "trees.tex").write_text(source, encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "trees"], cwd=tmp_path, check=True, timeout=120)
    text = subprocess.check_output(["pdftotext", "trees.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert set(AWKWARD) <= set(text.split())


def test_trees_and_parses_draw_themselves_in_a_notebook():
    parse = pydcg.load("relatives").parse(RELATIVE, start="s")[0]
    assert len(arrows(parse.tree._repr_svg_())) == 1
    bound = pydcg.load("agreement").parse("the men", start="np(_, _, N)")[0]
    assert "N = pl" in texts(bound._repr_svg_())


def test_results_show_themselves_in_a_notebook(anything):
    grammar = pydcg.load("agreement")
    many = grammar.parse("I saw the man" + " with the saw" * 20)._repr_html_()
    assert many.count("<details") == 5
    assert "more parses" in many
    rejected = grammar.parse(["I", "saw", "<i>"])._repr_html_()
    assert "&lt;i&gt;" in rejected
    assert "<i>" not in rejected
    assert pydcg.load(anything).parse("a " * 500)[0].tree._repr_svg_() is None


def test_a_picture_does_not_mention_the_parses_left_out():
    done = run("query", "agreement", "I saw the man with the telescope", "--limit", "1", "-f", "svg")
    assert "more parses" in done.err
    assert "more parses" not in done.out


def test_a_wide_tree_is_made_taller_to_keep_its_edges_sloping():
    def height(words):
        svg = pydcg.Tree("s", (), ("word",) * words, (0, words)).to_svg()
        return float(ElementTree.fromstring(svg).get("height"))

    assert height(2) == height(3)
    assert height(60) > height(2) + 200


def test_right_to_left_words_are_drawn_from_the_right():
    tree = pydcg.Tree("s", (), ("كتب", "الولد"), (0, 2))
    assert texts(tree.to_svg()) == ["s", "الولد", "كتب"]
    for picture in (tree.to_latex(), tree.pretty()):
        assert picture.index("الولد") < picture.index("كتب")
