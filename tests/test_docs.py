"""The docs' examples work, and their links lead somewhere."""

import json
import re

from restoration.case.parse import parse_case
from tests.helpers import ROOT, dark_at_end
from tests.plan_cache import CachingWorker


def example(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return text.split(f"```{language}\n")[1].split("```")[0]


def test_the_example_case_is_restored(play):
    case = parse_case(json.loads(example("formats.md", "json")))
    assert dark_at_end(case, play(case)) == set()


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("restoration.planning.workers.worker.Worker", CachingWorker)
    exec(example("commands.md", "python"), {})
    assert (tmp_path / "run.json").is_file()


def test_links_lead_to_files():
    missing = [
        f"{page.name}: {link}"
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for link in re.findall(r"]\(([^):#]+)[#)]", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert missing == []


def test_the_source_files_that_pages_and_comments_name_exist():
    sources = [*ROOT.glob("restoration/**/*.py"), *ROOT.glob("assets/**/*.*js")]
    others = [*ROOT.glob("*.py"), *ROOT.glob("benchmarks/*"), *ROOT.glob("tests/**/*.*")]
    paths = [path.as_posix() for path in (*sources, *others)]
    missing = [
        f"{page.name}: {name}"
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"), *sources)
        for name in re.findall(
            r"(?:`|(?=assets/))([\w/]+\.(?:py|js|mjs))\b", page.read_text(encoding="utf-8")
        )
        if not any(path.endswith(f"/{name}") for path in paths)
    ]
    assert missing == []
