"""`--input`, `--format bindings`, and the places of rejections."""

import pytest

import pydcg
from pydcg.cli.sentences import BLOCK, numbered_lines
from tests.support.cli import run

LINES = r"""
:- use_module(library(dcg/basics)).
lines([Line|Lines]) --> string_without(`!\n`, Codes), "\n", !, { atom_codes(Line, Codes) }, lines(Lines).
lines([]) --> [].
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines.pl").write_text(LINES)
    (tmp_path / "good.txt").write_bytes(b"a\r\nb\r\n")
    (tmp_path / "bad.txt").write_bytes("a\r\nné!\r\n".encode())
    return tmp_path


def query(*arguments):
    return run("query", "lines.pl", "--start", "lines(L)", *arguments)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ends(folder, encoding, newline):
    (folder / "a.txt").write_bytes(f"# café{newline}{newline}b{newline}".encode(encoding))
    status, out, err = query("--input", "a.txt", "-f", "bindings")
    assert (status, out) == (0, "L = ['# café','',b]\n")
    assert ("Windows-1252" in err) == (encoding == "cp1252")


def test_line_ends_can_be_kept():
    assert query("--input", "good.txt", "--keep-newlines", "-f", "bindings").out == "L = ['a\\r','b\\r']\n"
    result = pydcg.load("lines.pl").parse_file("good.txt", "lines(L)", keep_newlines=True)
    assert (result.sentence, result[0].bindings) == ("a\r\nb\r\n", {"L": ["a\r", "b\r"]})
    assert query("a", "--keep-newlines").status == 2


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_rejection_has_its_place_and_the_rest_goes_on(jobs):
    status, out, err = query("--input", "bad.txt", "--input", "good.txt", "-f", "bindings", "-j", jobs)
    assert (status, out) == (1, "L = [a,b]\n")
    assert err.startswith('bad.txt:2:3: no parse\n    né!\n      ^\nunexpected "!"\nexpected: "\\n"')


def test_the_position_in_json():
    (record,) = query("--input", "bad.txt", "-f", "json").records
    assert record["position"] == {"token": 4, "line": 2, "column": 3}
    assert "position" not in query("--input", "good.txt", "-f", "json").records[0]


def test_a_file_that_cannot_be_read_loses_no_other():
    status, out, err = query("--input", "none.txt", "--input", "good.txt", "--count")
    assert (status, out) == (2, "error\n1\n") and "cannot read none.txt" in err


def test_a_start_without_variables_says_so():
    status, out, err = run("query", "flights", "book", "-f", "bindings")
    assert (status, out) == (0, "") and "names no variable" in err


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_rejected_line_is_named(folder, jobs):
    (folder / "corpus.txt").write_text("book\n\n  book a a flight\n")
    arguments = ("query", "flights", "--file", "corpus.txt", "-j", jobs)
    assert run(*arguments, "--count").err.startswith('corpus.txt:3: "book a a flight": no parse')
    assert run(*arguments, "-f", "json").records[1]["position"] == {"token": 2, "line": 3, "column": 10}


def test_a_line_end_across_two_blocks_counts_once(folder):
    (folder / "a.txt").write_bytes(b"a" * (BLOCK - 1) + b"\r\nb\r\n")
    assert [each.place.line for each in numbered_lines(folder / "a.txt")] == [1, 2]
