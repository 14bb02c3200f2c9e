"""Each icon as an SVG file."""

from flask import Flask, Response, abort

from restoration.dashboard.icons import outline


def register(server: Flask) -> None:
    @server.get("/icons/<name>.svg")
    def icon_file(name: str) -> Response:
        try:
            width, path = outline(name)
        except ValueError:
            abort(404)
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} 512">'
            f'<path fill="#56b4e9" d="{path}"/></svg>'
        )
        return Response(svg, mimetype="image/svg+xml", headers={"Cache-Control": "max-age=86400"})
