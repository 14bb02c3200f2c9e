"""A comparison as one HTML file that needs nothing else."""

import json
from html import escape

from plotly.offline import get_plotlyjs

from restoration.case.knowledge import PHYSICS_NAMES
from restoration.formats.bundled import bundled_folder
from restoration.reporting.comparison_pages import PAGES, Block, Chart, Legend, summary, sweep_table
from restoration.reporting.findings import MEANINGS, details, headline, warnings
from restoration.studies.comparison import Comparison, results

STYLES = ("theme.css", "base.css", "charts.css", "compare.css")
_DRAW = """for (const plot of document.querySelectorAll("[data-figure]")) {
  const config = { responsive: true, displayModeBar: false };
  Plotly.newPlot(plot, { ...JSON.parse(plot.dataset.figure), config });
}"""


def report_html(comparison: Comparison) -> str:
    name, styles = escape(comparison.case.name), bundled_folder("assets") / "css"
    css = "".join((styles / f).read_text(encoding="utf-8") for f in STYLES)
    method = (
        f"Planned by the {comparison.method.planner} planner with seed {comparison.seed}, "
        f"under {PHYSICS_NAMES[comparison.physics]} power flow."
    )
    meanings = [f"{result.name}: {MEANINGS[result.trial]}" for result in results(comparison)]
    tables = [summary(comparison)._replace(title="The storm as given"), sweep_table(comparison)]
    parts = [
        f'<p class="label">Restoration strategies compared: {name}</p>',
        f'<h1 class="headline">{escape(headline(comparison))}</h1>',
        *(f"<p>{escape(text)}</p>" for text in details(comparison)),
        *(f'<p class="warning">{escape(text)}</p>' for text in warnings(comparison)),
        _page("summary", [table for table in tables if len(table.head) > 2]),
        *(f'<p class="muted small">{escape(text)}</p>' for text in (*meanings, method)),
        *(
            f"<h2>{title}</h2>{_page(key, page(comparison))}"
            for key, (title, page) in PAGES.items()
        ),
    ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<title>Strategies compared: {name}</title><style>{css}</style></head>"
        f'<body><main class="report">{"".join(parts)}</main>\n'
        f"<script>{get_plotlyjs()}</script><script>{_DRAW}</script></body></html>\n"
    )


def _page(key: str, blocks: list[Block]) -> str:
    return f'<div class="blocks {key}">{"".join(map(_block, blocks))}</div>'


def _block(block: Block) -> str:
    if isinstance(block, Legend):
        names = (
            f'<b class="series" style="color:{c}">{escape(name)}</b> '
            for name, c in block.colours.items()
        )
        return f'<p class="key muted">{"".join(names)}{escape(block.text)}</p>'
    title = f'<h3 class="label">{escape(block.title)}</h3>'
    if isinstance(block, Chart):
        figure = escape(json.dumps(block.figure))
        plot = f'<div class="canvas"><div data-figure="{figure}"></div></div>'
        return f'<section class="block drawing">{title}{plot}</section>'
    rows = _row("th", block.head) + "".join(_row("td", row) for row in block.rows)
    return f'<section class="block listing">{title}<table>{rows}</table></section>'


def _row(tag: str, cells: list[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
