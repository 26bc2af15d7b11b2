"""Where things are installed: SWI-Prolog, our Prolog modules and the bundled grammars."""

import os
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from pydcg.source import NOTATIONS

GRAMMAR_SUFFIXES = tuple(f".{name}" for name in NOTATIONS)
MACOS_APPLICATION = "/Applications/SWI-Prolog.app/Contents/swipl"
SECONDS_TO_ASK = 20


def _data_folder(name: str) -> Path:
    """A wheel holds the folder inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


PROLOG_FOLDER = _data_folder("prolog")
GRAMMAR_FOLDER = _data_folder("grammars")


def bundled_grammars() -> dict[str, Path]:
    return {path.stem: path for path in sorted(GRAMMAR_FOLDER.iterdir()) if path.suffix in GRAMMAR_SUFFIXES}


def host_command() -> list[str]:
    """How to run swipl/host.py. On Windows a virtual environment's Python is only a launcher."""
    python = getattr(sys, "_base_executable", None) if sys.platform == "win32" else None
    specs = filter(None, map(find_spec, ("pyswip", "psutil")))
    folders = os.pathsep.join(str(Path(spec.origin).parents[1]) for spec in specs if spec.origin)
    return [python or sys.executable, "-I", "-S", str(Path(__file__).parent / "swipl" / "host.py"), folders]


@cache
def prolog_library() -> Path | None:
    """The `library` folder of the SWI-Prolog that the worker runs, or None if there is none."""
    home = next(filter(_is_home, _likely_homes()), None) or _asked_home()
    return home / "library" if home and _is_home(home) else None


def _is_home(folder: Path) -> bool:
    return (folder / "library" / "lists.pl").is_file()


def _likely_homes() -> list[Path]:
    """Where pyswip looks first. Asking it means starting Prolog."""
    home = os.environ.get("SWI_HOME_DIR")
    if home and (os.environ.get("LIBSWIPL_PATH") or sys.platform == "darwin"):
        return [Path(home)]
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKeyEx(winreg.HKEY_LOCAL_MACHINE, r"Software\SWI\Prolog") as key:
                return [Path(winreg.QueryValueEx(key, "home")[0])]
        except OSError:
            return []
    import shutil

    swipl = shutil.which("swipl")
    application = [Path(MACOS_APPLICATION)] if sys.platform == "darwin" else []
    return [*application, *(Path(swipl).resolve().parents[:3] if swipl else ())]


def _asked_home() -> Path | None:
    import subprocess

    try:
        answer = subprocess.run(
            host_command(), stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS_TO_ASK
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    home = answer.stdout.decode(errors="replace").strip()
    return Path(home) if home else None


def install_advice() -> str:
    """How to get SWI-Prolog on this platform."""
    if sys.platform == "darwin":
        return "install it with `brew install swi-prolog`"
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
