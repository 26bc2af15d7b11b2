"""Scores `english` on public judgements: `python -m benchmarks.english_scores FOLDER`.

FOLDER holds english/*.suite, and minimal pairs in blimp/*.tsv and blimp_other/*.tsv. Any other folder of
.tsv files in it is scored too. A pair is right only if the good sentence parses and the bad one does not.
"""

import argparse
import statistics
import time
from pathlib import Path

import pydcg
from pydcg.tools.suite import Agreement, Case, read_suite


class Judge:
    def __init__(self, parser: str) -> None:
        self._grammar = pydcg.load("english")
        self._parser = parser
        self.seconds: list[float] = []

    def agrees(self, case: Case) -> bool:
        """A sentence that runs out of time or memory counts as wrong."""
        began = time.perf_counter()
        try:
            return bool(self._grammar.parse(case.sentence, parser=self._parser)) == case.good
        except pydcg.Error:
            return False
        finally:
            self.seconds.append(time.perf_counter() - began)

    def agreement(self, path: Path) -> Agreement:
        return Agreement.of((case.good, self.agrees(case)) for case in read_suite(path).cases)

    def accuracy(self, path: Path) -> float:
        return statistics.fmean(all(map(self.agrees, pair)) for pair in read_suite(path).entries)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--parser", default="chart")
    arguments.add_argument("--paradigms", action="store_true", help="Print each file of pairs too.")
    given = arguments.parse_args()
    if not any(given.folder.glob("english/*.suite")) and not any(given.folder.glob("*/*.tsv")):
        arguments.error(f"{given.folder} has no english/*.suite and no */*.tsv")
    judge = Judge(given.parser)
    for path in sorted(given.folder.glob("english/*.suite")):
        print(f"{path.stem}: {judge.agreement(path)}", flush=True)
    for folder in sorted({path.parent for path in given.folder.glob("*/*.tsv")}):
        scores = {path.stem: judge.accuracy(path) for path in sorted(folder.glob("*.tsv"))}
        for name, score in scores.items() if given.paradigms else ():
            print(f"  {name}: {score:.1%}")
        print(f"{folder.name}: {statistics.fmean(scores.values()):.1%} over {len(scores)} files", flush=True)
    print(f"median sentence: {statistics.median(judge.seconds) * 1000:.1f} ms on {given.parser}")


if __name__ == "__main__":
    main()
