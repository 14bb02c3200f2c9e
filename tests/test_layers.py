"""The package's layout: imports point one way, folders stay small, and names are unique."""

import ast
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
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
    "reporting",
    "app",
    "training",
    "editor",
    "handover",
    "explain",
    "exercise",
    "studies",
    "planning",
    "milp",
    "field",
    "formats",
    "verify",
    "powerflow",
    "network",
    "case",
]
MOST_FILES = 15
HOMES = {"mip": "milp", "dash": "dashboard", "dash_cytoscape": "dashboard", "flask": "dashboard"}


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


def module_name(path: Path) -> str:
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_modules_import_each_other_in_a_circle():
    paths = {module_name(path): path for path in PACKAGE.rglob("*.py")}
    graph = nx.DiGraph()
    for name, path in paths.items():
        for parts in imports(path):
            whole = ".".join(parts)
            graph.add_edge(name, whole if whole in paths else ".".join(parts[:-1]))
    assert list(nx.simple_cycles(graph)) == []


def test_no_folder_is_a_heap():
    sources = [*PACKAGE.rglob("*.py"), *(ROOT / "assets").rglob("*.*")]
    sizes = Counter(path.parent for path in sources)
    assert {folder: n for folder, n in sizes.items() if n > MOST_FILES} == {}


def test_a_class_name_is_used_once():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in ast.walk(tree) if isinstance(n, ast.ClassDef))
    assert [name for name, n in names.items() if n > 1] == []


def test_every_http_route_is_in_one_folder():
    route = re.compile(r"@[\w.]*server\.(get|post|route)\(")
    homes = {p.parent for p in PACKAGE.rglob("*.py") if route.search(p.read_text(encoding="utf-8"))}
    assert homes == {PACKAGE / "dashboard" / "web"}


def loaded_by(code: str) -> set[str]:
    done = python("-c", f"import sys; {code}; print(*sys.modules)")
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import restoration.cli", {"pandas", "dash", "mip", "numpy", "pydantic", "networkx"}),
        (
            "from restoration import load_case, simulate; load_case('das70')",
            {"pandas", "dash", "mip"},
        ),
        ("import restoration.planning.workers.process", {"pandas", "dash"}),
        ("import restoration.app.services", {"numba"}),
    ],
)
def test_slow_libraries_load_only_when_needed(code, unwanted):
    assert loaded_by(code) & unwanted == set()


def test_the_verifier_finds_islands_and_flows_without_the_planners_code():
    theirs = "planning milp network.zone_graph network.trees powerflow.load_shedding"
    planners = {f"restoration.{name}" for name in theirs.split()}
    assert loaded_by("import restoration.verify.plan") & planners == set()
