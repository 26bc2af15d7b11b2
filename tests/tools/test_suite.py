import math
import random
import statistics

import pytest

from pydcg.errors import GrammarError, UsageError
from pydcg.tools.suite import Agreement, read_suite


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "a.suite").write_bytes(text.encode(encoding))
        suite = read_suite(tmp_path / "a.suite")
        return [[(case.sentence, case.good, case.count) for case in entry] for entry in suite.entries]

    return read


@pytest.mark.parametrize(
    ("line", "cases"),
    [
        ("kim runs", [("kim runs", True, None)]),
        ("  * kim run ", [("kim run", False, None)]),
        ("*kim run", [("kim run", False, None)]),
        ("*\tkim run", [("kim run", False, None)]),
        ("2: kim runs", [("kim runs", True, 2)]),
        ("12 :\tkim runs", [("kim runs", True, 12)]),
        ("0: kim run", [("kim run", False, 0)]),
        ("infinite: a", [("a", True, math.inf)]),
        ("1:", [("", True, 1)]),
        ("1: * is a star", [("* is a star", True, 1)]),
        ("10:30 is late", [("10:30 is late", True, None)]),
        ('"say ""hi"""\t"a, b"', [('say "hi"', True, None), ("a, b", False, None)]),
        ('"quoted"', [('"quoted"', True, None)]),
        ("kim runs\t", [("kim runs", True, None)]),
        ("kim runs\tkim run", [("kim runs", True, None), ("kim run", False, None)]),
        ("kim runs \t\t* kim run", [("kim runs", True, None), ("kim run", False, None)]),
    ],
)
def test_a_line(read, line, cases):
    assert read(f"# a comment\n\n{line}") == [cases]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(read, encoding):
    assert read("# é\r\n* café\r\n", encoding) == [[("café", False, None)]]


def test_a_third_column_is_located(read):
    with pytest.raises(GrammarError, match="two columns") as caught:
        read("a\nb\tc\td\n")
    assert (caught.value.line, caught.value.column) == (2, 5)


def test_an_empty_suite_cannot_pass(read):
    with pytest.raises(UsageError, match="no sentences"):
        read("# nothing yet\n")


def test_the_matthews_correlation_is_pearsons_on_the_verdicts():
    chooser = random.Random(3)
    verdicts = [(chooser.random() < 0.7, chooser.random() < 0.8) for _ in range(200)]
    judged, accepted = [good for good, _ in verdicts], [good == agrees for good, agrees in verdicts]
    assert Agreement.of(verdicts).correlation == pytest.approx(statistics.correlation(judged, accepted))


def test_a_correlation_needs_both_kinds_of_sentence_and_of_verdict():
    assert Agreement.of([(True, True), (False, False)]).correlation == 0
    assert str(Agreement.of([(False, True), (False, False)])) == "50.0% of 2 bad rejected"
