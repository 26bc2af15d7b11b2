"""Runs each contender of each row in a fresh process, and prints the rows as a Markdown table."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

from benchmarks.measure import Measurement
from benchmarks.row import Row
from benchmarks.rows import ROWS

HEADER = ["Work", "Contender", "Seconds", "Peer ÷ this", "Peak MB", "At 10× the size"]


def measure(row: str, contender: str, scale: float, repeat: int) -> Measurement:
    """The quickest of several runs: other load can only slow one down."""
    command = [sys.executable, "-m", "benchmarks.measure", row, contender, str(scale)]
    root = Path(__file__).parent.parent
    runs = [subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True) for _ in range(repeat)]
    return min(Measurement(*json.loads(run.stdout)) for run in runs)


def growth(name: str, row: Row, contender: str, usual: Measurement) -> str:
    other = measure(name, contender, row.other_scale, 1)
    small, large = (usual, other) if row.other_scale > 1 else (other, usual)
    return f"time ×{large.seconds / small.seconds:.1f}, memory ×{large.megabytes / small.megabytes:.1f}"


def report(name: str, row: Row, options: argparse.Namespace) -> bool:
    """Print the row's lines, and say whether every target was met."""
    peer = None
    met = True
    contenders = [each for each in row.contenders if each in row.targets or not options.no_peers]
    for contender in contenders:
        is_peer = contender not in row.targets
        found = measure(name, contender, 1, 1 if is_peer and row.slow_peer else options.repeat)
        peer = found if is_peer else peer
        ratio = peer.seconds / found.seconds if peer and not is_peer else None
        target = row.targets.get(contender)
        missed = bool(ratio and target and ratio < target)
        met = met and not missed
        if missed:  # on stderr, since the table goes into the manual
            print(f"{name}: {contender} is under its target of {target:g}", file=sys.stderr)
        cells = [
            row.title if contender == contenders[0] else "",
            contender,
            f"{found.seconds:.3g}",
            f"{ratio:.3g}" if ratio else "",
            f"{found.megabytes:.0f}",
            growth(name, row, contender, found) if options.growth and row.other_scale and not is_peer else "",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; default: all")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each contender (default 3)")
    parser.add_argument("--growth", action="store_true", help="also measure at ten times the size")
    parser.add_argument("--no-peers", action="store_true", help="time pydcg alone")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    print(f"| {' | '.join(HEADER)} |\n|{'---|' * len(HEADER)}")
    met = True
    for name in options.rows or ROWS:
        if reason := ROWS[name].unavailable():
            print(f"{name} skipped: {reason}", file=sys.stderr)
        else:
            met = report(name, ROWS[name], options) and met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
