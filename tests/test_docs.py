"""The docs' examples work, and their links lead somewhere."""

import json
import re

from restoration.case.parse import parse_case
from tests.helpers import ROOT, dark_at_end
from tests.plan_cache import CachingWorker

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return [part.split("```")[0] for part in text.split(f"```{language}\n")[1:]]


def test_the_example_case_is_restored(play):
    case = parse_case(json.loads(examples("reference/formats.md", "json")[0]))
    assert dark_at_end(case, play(case)) == set()


def test_the_python_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("restoration.planning.workers.worker.Worker", CachingWorker)
    for code in examples("analyst.md", "python"):
        exec(code, {})
    assert "L10-11" in capsys.readouterr().out
    assert (tmp_path / "run.json").is_file()


def test_links_lead_to_files_and_headings():
    def leads(page, path, heading):
        if not (target := page.parent / path).exists() or not heading:
            return target.exists()
        titles = re.findall(r"(?m)^#+ (.*)", (target if path else page).read_text(encoding="utf-8"))
        return heading in (re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles)

    missing = [
        f"{page.name}: {path}#{heading}"
        for page in PAGES
        for path, heading in re.findall(
            r"]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
        )
        if not leads(page, path, heading)
    ]
    assert missing == []


def test_the_source_files_that_pages_and_comments_name_exist():
    sources = [*ROOT.glob("restoration/**/*.py"), *ROOT.glob("assets/**/*.*js")]
    others = [
        *ROOT.glob("*.py"),
        *ROOT.glob("docs/*.py"),
        *ROOT.glob("benchmarks/*"),
        *ROOT.glob("tests/**/*.*"),
    ]
    paths = [path.as_posix() for path in (*sources, *others)]
    missing = [
        f"{page.name}: {name}"
        for page in (*PAGES, *sources)
        for name in re.findall(
            r"(?:`|(?=assets/))([\w/]+\.(?:py|js|mjs))\b", page.read_text(encoding="utf-8")
        )
        if not any(path.endswith(f"/{name}") for path in paths)
    ]
    assert missing == []
