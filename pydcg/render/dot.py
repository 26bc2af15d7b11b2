"""An ATN as a Graphviz graph: a box for each network, and a double circle where it may pop."""

from pydcg.errors import UsageError
from pydcg.formalisms.atn.model import Arc, Hide, Hold, Network
from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program
from pydcg.render.text import printable


def network_dot(program: Program) -> str:
    """The graph in the dot language. Arcs are numbered in the order in which they are tried."""
    network = program.formalism
    if not isinstance(network, Network):
        raise UsageError("only an ATN (a .atn file) has a network to draw")
    lines = [
        "digraph network {",
        "  rankdir=LR;",
        '  graph [fontname="Helvetica", labeljust=l, color=gray];',
        '  node [fontname="Helvetica", shape=circle];',
        '  edge [fontname="Helvetica", fontsize=11];',
    ]
    for number, (name, states) in enumerate(_groups(network).items()):
        lines += [f"  subgraph cluster_{number} {{", f"    label={_quoted(name)};"]
        lines += [f"    {_state(state, network.states[state], state == name)}" for state in states]
        lines.append("  }")
    parallel: dict[tuple[str, str], list[str]] = {}
    for arc in network.arcs():
        if arc.kind != "pop":
            parallel.setdefault((arc.source, arc.target), []).append(_label(arc))
    for (source, target), labels in parallel.items():
        lines.append(f"  {_quoted(source)} -> {_quoted(target)} [label={_quoted(*labels)}];")
    return "\n".join([*lines, "}", ""])


def _groups(network: Network) -> dict[str, list[str]]:
    """The states of each network. One that several reach is drawn in the first."""
    entries = network.networks
    placed = set(entries)

    def onward(state: str) -> list[str]:
        return [arc.target for arc in network.states[state] if arc.kind != "pop" and arc.target not in placed]

    groups = {}
    for name in [*entries, *network.states]:
        if name not in groups and (name in entries or name not in placed):
            groups[name] = closure([name], onward)
            placed.update(groups[name])
    return groups


def _state(name: str, arcs: list[Arc], first: bool) -> str:
    pops = [_label(arc) for arc in arcs if arc.kind == "pop"]
    settings = [f"label={_quoted(name, *pops)}"]
    if first:
        settings.append("style=filled, fillcolor=lightgray")
    if pops:
        settings.append("shape=doublecircle")
    return f"{_quoted(name)} [{', '.join(settings)}];"


def _label(arc: Arc) -> str:
    marks = [
        ("HIDE" if step.hidden else "UNHIDE") if isinstance(step, Hide) else "HOLD"
        for step in (*arc.entry, *arc.steps)
        if isinstance(step, Hide | Hold)
    ]
    return ", ".join([f"{arc.number}: {arc.label}", *marks])


def _quoted(*lines: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even inside quotes."""
    escaped = (
        printable(line).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines
    )
    return '"' + "\\n".join(escaped) + '"'
