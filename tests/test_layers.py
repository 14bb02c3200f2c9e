"""Imports point one way."""

import ast
from collections.abc import Iterator
from pathlib import Path

import pytest

from tests.helpers import ROOT, python

PACKAGE = ROOT / "restoration"
LAYERS = [
    "__main__",
    "cli",
    "commands",
    "__init__",
    "api",
    "dashboard",
    "exercise",
    "planning",
    "milp",
    "network",
    "formats",
    "case",
]
HOMES = {"mip": "milp", "dash": "dashboard", "dash_cytoscape": "dashboard"}


def imports(path: Path) -> Iterator[list[str]]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_imports_point_down_and_libraries_stay_in_their_layer():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        allowed = LAYERS[LAYERS.index(layer) :]
        for top, *rest in imports(path):
            upward = top == "restoration" and (not rest or rest[0] not in allowed)
            if upward or HOMES.get(top, layer) != layer:
                wrong.append(f"{path.relative_to(ROOT)} imports {'.'.join([top, *rest])}")
    assert wrong == []


def loaded_by(code: str) -> set[str]:
    done = python("-c", f"import sys; {code}; print(*sys.modules)")
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import restoration.cli", {"pandas", "dash", "mip", "numpy", "pydantic", "networkx"}),
        ("from restoration import *; load_case('das70')", {"pandas", "dash", "mip"}),
        ("import restoration.planning.worker_main", {"pandas", "dash"}),
    ],
)
def test_slow_libraries_load_only_when_needed(code, unwanted):
    assert loaded_by(code) & unwanted == set()


def test_the_verifier_shares_no_code_with_the_planners():
    planners = {"restoration.planning", "restoration.milp", "restoration.network.grid"}
    assert loaded_by("import restoration.network.verify") & planners == set()
