"""The folders that ship with the package."""

from pathlib import Path


def bundled_folder(name: str) -> Path:
    """`assets` or `cases`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / name if (package / name).is_dir() else package.parent / name


def bundled_cases() -> list[str]:
    """The names of the cases that ship with the package."""
    return sorted(path.stem for path in bundled_folder("cases").glob("*.json"))
