import pytest

from tests.support.cli import run


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_failure_is_located_and_explained(tmp_path, jobs):
    lines = ["Ann died", "* Ann died", "I saw the telescop", "3: I saw the man with the saw", "* us died"]
    (tmp_path / "a.suite").write_text("\n".join(lines))
    done = run("test", "agreement", "a.suite", "--jobs", jobs)
    assert done.status == 1
    assert "a.suite:2: FAIL * Ann died\n  should be rejected, but parses as (s (np" in done.out
    assert "telescope" in done.out
    assert "expected 3 parses, found 2" in done.out
    assert done.out.endswith("a.suite: 2 passed, 3 failed\n")


def test_a_pair_counts_only_if_both_verdicts_are_right(tmp_path):
    (tmp_path / "a.tsv").write_text(
        "we died\tus died\nwe died\tthey died\nus died\tthem died\nus died\twe died\n"
    )
    (tmp_path / "b.tsv").write_text("he dies\the die\n")
    assert run("test", "agreement", "a.tsv", "b.tsv", "--quiet").out.splitlines() == [
        "a.tsv: 1 of 4 pairs right, accuracy 25.0%",
        "b.tsv: 1 of 1 pair right, accuracy 100.0%",
        "total: 2 of 5 pairs right, accuracy 40.0%",
    ]


def test_the_default_suite_lies_beside_the_grammar(tmp_path):
    (tmp_path / "mine.pl").write_text("s --> [a].\nt --> [b].\n")
    assert "mine.suite" in run("test", "mine.pl").err
    (tmp_path / "mine.suite").write_text("b\n")
    assert run("test", "mine.pl").status == 1
    assert run("test", "mine.pl", "--start", "t").status == 0


def test_an_error_is_not_a_rejection(tmp_path):
    (tmp_path / "a.suite").write_text("* 1 / 0\n1 / 1\n")
    done = run("test", "arithmetic", "a.suite")
    assert done.status == 2
    assert done.out.endswith("1 passed, 1 failed\n")


def test_starred_sentences_bring_shares_and_a_correlation(tmp_path):
    good = ["we died", "he dies", "9: they died", "us died"]  # a wrong count is still the right verdict
    (tmp_path / "a.suite").write_text("\n".join([*good, "* them died", "* Ann died"]))
    (tmp_path / "b.suite").write_text("we died\n")
    assert run("test", "agreement", "a.suite", "b.suite", "--quiet").out.splitlines() == [
        "a.suite: 75.0% of 4 good parsed, 50.0% of 2 bad rejected, Matthews correlation 0.25",
        "a.suite: 3 passed, 3 failed",
        "b.suite: 1 passed, 0 failed",
        "total: 80.0% of 5 good parsed, 50.0% of 2 bad rejected, Matthews correlation 0.30",
        "total: 4 passed, 3 failed",
    ]
