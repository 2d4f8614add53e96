"""The example cases that come with the package."""

from pathlib import Path

from scenarios.core.errors import Fault, InputError, suggest

EXAMPLES = Path(__file__).parent.parent / "examples"


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir() if (folder / "case.toml").is_file())


def locate(name_or_path: str | Path) -> Path:
    """The user's folder or workbook, or else the bundled example of that name."""
    path = Path(name_or_path).expanduser()
    if str(name_or_path) in example_names() and not any(path.glob("[cC]lasses.*")):
        return EXAMPLES / name_or_path
    if path.exists():
        return path
    remedy = suggest(str(name_or_path), example_names())
    raise InputError(Fault(f"'{name_or_path}' is not a folder, a workbook or a bundled example.", remedy))
