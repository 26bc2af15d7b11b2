import ast
from pathlib import Path

import pydcg
from pydcg.grammar.graph import on_cycles

PACKAGE = Path(pydcg.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            submodule = f"{node.module}.{alias.name}"
            yield submodule if submodule in MODULES else node.module


def test_no_modules_import_each_other_even_inside_functions():
    graph = {name: set(imported(path)) - {name} for name, path in MODULES.items()}
    assert "pydcg.terms.model" in graph["pydcg.terms.unify"]
    assert not on_cycles(graph)
