"""What `pydcg compare` found, as tables and as JSON."""

import math
from collections.abc import Mapping, Sequence

from pydcg.errors import Error, LimitError
from pydcg.render.json_lines import dumps
from pydcg.render.text import plural, printable, table
from pydcg.tools.compare import DETERMINISTIC, Run, Verdicts, dissenters, reason, score

Sizes = Mapping[str, tuple[int, str]]


def runs_table(sentence: str, runs: Sequence[Run]) -> str:
    differing = dissenters(runs)
    rows = [["parser", "parses", "steps", "time", ""]]
    for run in runs:
        if run.error:
            rows.append([run.parser, "-", "-", "-", _obstacle(run.status, run.error)])
        else:
            remark = _difference(run) if run.parser in differing else ""
            rows.append([run.parser, str(_count(run)), str(run.steps or "-"), _time(run.seconds), remark])
    return "\n".join([printable(sentence), *(f"  {line}" for line in table(rows)), ""])


def _obstacle(status: str, error: Error) -> str:
    """A limit says for itself that it stopped the parser."""
    return reason(error) if isinstance(error, LimitError) else f"{status}: {reason(error)}"


def _difference(run: Run) -> str:
    if run.parser not in DETERMINISTIC:
        return "DISAGREES"
    return "differs: it keeps one parse" if run.count else "differs: a garden path"


def _count(run: Run) -> int | float | str | None:
    return "infinite" if run.count == math.inf else run.count


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms"


def runs_summary(sentences: Sequence[Sequence[Run]]) -> str:
    """Totals for each parser if there are several sentences, and whether the parsers agree."""
    rows = [["parser", "finished", "steps", "time"]]
    for runs in zip(*sentences, strict=True):
        done = [run for run in runs if not run.error]
        steps, seconds = sum(run.steps or 0 for run in done), sum(run.seconds for run in done)
        rows.append([runs[0].parser, f"{len(done)}/{len(runs)}", str(steps or "-"), _time(seconds)])
    totals = ["Totals", *(f"  {line}" for line in table(rows)), ""] if len(sentences) > 1 else []
    disputed = sum(bool(set(dissenters(runs)) - DETERMINISTIC) for runs in sentences)
    if disputed:
        return "\n".join([*totals, f"The complete parsers disagree on {plural(disputed, 'sentence')}."])
    return "\n".join([*totals, "No two complete parsers disagree."])


def runs_json(sentence: str, runs: Sequence[Run]) -> str:
    differing = dissenters(runs)
    parsers = [
        {
            "parser": run.parser,
            "status": run.status,
            "count": _count(run),
            "steps": run.steps,
            "seconds": round(run.seconds, 6),
            "differs": run.parser in differing,
            "notes": list(run.notes),
        }
        | ({"error": reason(run.error)} if run.error else {})
        for run in runs
    ]
    return dumps({"sentence": sentence, "agree": not set(differing) - DETERMINISTIC, "parsers": parsers})


def verdicts_table(sizes: Sizes, verdicts: Sequence[Verdicts]) -> str:
    rows = [["grammar", "coverage", "selectivity", "conciseness"]]
    for name, (size, unit) in sizes.items():
        shares = [_share(*score(verdicts, name, good=good)) for good in (True, False)]
        rows.append([name, *shares, plural(size, unit)])
    lines = [*table(rows), ""]
    differing = [each for each in verdicts if each.differ]
    lines.append(f"They differ on {len(differing)} of {plural(len(verdicts), 'sentence')}.")
    lines += _sentences(list(sizes), differing)
    if wrong := [each for each in verdicts if not each.differ and not any(map(each.right, sizes))]:
        lines += [
            "",
            f"None is right about {plural(len(wrong), 'sentence')}.",
            *_sentences(list(sizes), wrong),
        ]
    errors = (each for row in verdicts for each in row.by_grammar.values() if isinstance(each, Error))
    return "\n".join([*lines, *dict.fromkeys(printable(f"error: {reason(error)}") for error in errors)])


def _share(right: int, total: int) -> str:
    return f"{right}/{total} ({100 * right // total}%)" if total else "-"


def _sentences(names: list[str], verdicts: Sequence[Verdicts]) -> list[str]:
    rows = [
        [*map(_verdict, each.by_grammar.values()), each.sentence if each.good else f"* {each.sentence}"]
        for each in verdicts
    ]
    return [f"  {line}" for line in table([[*names, "sentence"], *rows])] if rows else []


def _verdict(verdict: bool | Error) -> str:
    return "error" if isinstance(verdict, Error) else "accepts" if verdict else "rejects"


def verdicts_json(sizes: Sizes, verdicts: Sequence[Verdicts]) -> str:
    grammars = [
        {
            "grammar": name,
            "coverage": dict(zip(("accepted", "of"), score(verdicts, name, good=True), strict=True)),
            "selectivity": dict(zip(("rejected", "of"), score(verdicts, name, good=False), strict=True)),
            "size": size,
            "unit": unit,
        }
        for name, (size, unit) in sizes.items()
    ]
    differences = [
        {
            "sentence": each.sentence,
            "good": each.good,
            "verdicts": {name: _verdict(verdict) for name, verdict in each.by_grammar.items()},
        }
        for each in verdicts
        if each.differ
    ]
    return dumps({"grammars": grammars, "differences": differences})
