"""Font Awesome Free icons (CC BY 4.0), from the faicons package."""

import re
from functools import lru_cache

from dash import html
from faicons import icon_svg

FAVICON = '<link rel="icon" type="image/svg+xml" href="/icons/bolt.svg">'
# What stands for each kind of thing, on the map and in its legend.
SYMBOLS = {
    "substation": "bolt",
    "generator": "gear",
    "pv": "solar-panel",
    "storage": "car-battery",
    "regulator": "arrows-up-down",
    "capacitor": "equals",
    "depot": "warehouse",
    "crew": "truck",
    "team": "binoculars",
    "working": "wrench",
    "standing_by": "pause",
    "fault": "xmark",
    "repaired": "check",
    "add_crew": "plus",
    "add_team": "plus",
    "send": "thumbtack",
    "delay": "hourglass-half",
    "lose": "ban",
    "lock": "lock",
    "critical": "star",
    "pin": "thumbtack",
    "overrun": "hourglass-half",
    "stuck": "triangle-exclamation",
    "out_of_service": "ban",
    "tag": "tag",
}


def icon(name: str) -> html.Span:
    """An icon in the colour of the text around it."""
    return html.Span(className="icon", style={"maskImage": f"url(/icons/{name}.svg)"})


@lru_cache(256)
def outline(name: str) -> tuple[int, str]:
    """Its width, for a height of 512, and its SVG path. Raises `ValueError` if unknown."""
    found = re.search(r'viewBox="0 0 (\d+) .*<path d="([^"]+)"', str(icon_svg(name)), re.DOTALL)
    assert found
    return int(found[1]), found[2]
