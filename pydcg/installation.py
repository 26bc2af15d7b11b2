"""Where things are installed: SWI-Prolog, our Prolog modules and the bundled grammars."""

import shutil
import sys
from pathlib import Path

from pydcg.source import NOTATIONS

GRAMMAR_SUFFIXES = tuple(f".{name}" for name in NOTATIONS)


def _data_folder(name: str) -> Path:
    """A wheel holds the folder inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


PROLOG_FOLDER = _data_folder("prolog")
GRAMMAR_FOLDER = _data_folder("grammars")


def bundled_grammars() -> dict[str, Path]:
    return {path.stem: path for path in sorted(GRAMMAR_FOLDER.iterdir()) if path.suffix in GRAMMAR_SUFFIXES}


def find_swipl() -> str | None:
    return shutil.which("swipl")


def prolog_problem() -> str | None:
    """Why the `prolog` parser cannot run here, or None if it can."""
    if sys.platform == "win32":
        return "pydcg cannot run SWI-Prolog on Windows"
    return None if find_swipl() else "SWI-Prolog was not found"


def install_advice() -> str:
    """How to get SWI-Prolog on this platform."""
    if sys.platform == "darwin":
        return "install it with `brew install swi-prolog`"
    if sys.platform == "win32":
        return "run pydcg under WSL"
    release = Path("/etc/os-release")
    system = release.read_text(encoding="utf-8", errors="replace").lower() if release.exists() else ""
    commands = {
        "debian": "sudo apt install swi-prolog-nox",
        "fedora": "sudo dnf install pl",
        "arch": "sudo pacman -S swi-prolog",
    }
    command = next((command for name, command in commands.items() if name in system), None)
    return (
        f"install it with `{command}`" if command else "install it from https://www.swi-prolog.org/download"
    )
