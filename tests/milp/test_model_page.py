"""docs/reference/model.md covers the paper, and it and proof.md name only what exists."""

import pkgutil
import re

from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "reference" / "model.md").read_text(encoding="utf-8")
PROOF = (ROOT / "docs" / "reference" / "proof.md").read_text(encoding="utf-8")
NAMED = set(re.findall(r"`((?:milp|planning)\.[\w.]+)`", PAGE + PROOF))


def test_every_function_that_it_names_exists():
    assert len(NAMED) > 20
    for name in NAMED:
        assert callable(pkgutil.resolve_name(f"restoration.{name}")), name


def test_every_equation_has_one_row_with_a_function():
    rows = re.findall(r"(?m)^\| \((\d+)\)(?:–\((\d+)\))? \|.*\| `milp\.[^|]*` \|$", PAGE)
    numbers = [n for first, last in rows for n in range(int(first), int(last or first) + 1)]
    assert sorted(numbers) == list(range(1, 44))
