import pytest

import pydcg
from pydcg import notations
from pydcg.grammar.program import Reading
from pydcg.notations import cache


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """Loads a bundled grammar through the cache, and says whether its file had to be read."""
    monkeypatch.setenv("PYDCG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "FEWEST_ITEMS", 1)
    original = notations.load("subcat", Reading(sandbox=True))

    def load(path=None, sandbox=False):
        calls = []
        program = cache.cached(
            path or notations.locate("subcat"), Reading(sandbox), lambda: calls.append(1) or original
        )
        assert [len(rule.body) for rule in program.items] == [len(rule.body) for rule in original.items]
        return bool(calls)

    return load


def test_a_grammar_is_read_once(reads):
    assert [reads(), reads()] == [True, False]


def test_a_copy_parses_as_the_file_does(reads):
    first, second = (pydcg.load("subcat").parse("Kim likes Sandy", parser="chart") for _ in range(2))
    assert not reads()
    assert [parse.tree for parse in first] == [parse.tree for parse in second] != []


def test_a_change_to_any_file_outdates_the_copy(reads, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "GRAMMAR_FOLDER", folder := tmp_path / "grammars")
    (folder / "parts").mkdir(parents=True)
    (folder / "parts" / "words.pl").write_text("a")
    assert [reads(folder / "g.pl"), reads(folder / "g.pl")] == [True, False]
    (folder / "parts" / "words.pl").write_text("ab")
    assert [reads(folder / "g.pl"), reads(folder / "g.pl")] == [True, False]


@pytest.mark.parametrize(
    "spoil", [lambda copy: copy.write_bytes(copy.read_bytes()[:200]), lambda copy: copy.chmod(0o666)]
)
def test_a_damaged_or_shared_copy_is_replaced(reads, tmp_path, spoil):
    reads()
    spoil(*(tmp_path / "cache").iterdir())
    assert [reads(), reads()] == [True, False]


def test_what_is_not_kept(reads, tmp_path, monkeypatch):
    assert [reads(sandbox=True), reads(tmp_path / "mine.pl")] == [True, True]
    monkeypatch.setattr(cache, "FEWEST_ITEMS", 10**6)
    assert reads()
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("folder", ["", "/dev/null/cache"])
def test_without_a_folder_the_file_is_read_each_time(reads, monkeypatch, folder):
    monkeypatch.setenv("PYDCG_CACHE", folder)
    assert [reads(), reads()] == [True, True]
