"""The manual, served from the Markdown in docs/, so that it opens with no internet."""

import re
from itertools import pairwise
from pathlib import Path

import dash
import flask

DOCS = Path(__file__).parents[2] / "docs"
_PARTS = {"": "", "guides": "Guides", "reference": "Reference"}
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ title }} · hydrovol</title><link rel="stylesheet" href="{{ style }}"></head>
<body class="manual"><main>{{ body | safe }}</main>
<nav aria-label="The manual"><a href="{{ home }}">Open hydrovol</a>
{% for part, links in contents.items() %}<b>{{ part }}</b>
{% for link, name in links %}<a href="{{ link }}">{{ name }}</a>{% endfor %}{% endfor %}
</nav></body></html>"""


def address(page: str) -> str:
    """Of a file in docs/. It keeps its ".md", so that the links between pages hold."""
    return dash.get_relative_path(f"/manual/{page}")


def serve(page: str) -> flask.Response | str:
    if page.endswith(".png"):
        return flask.send_from_directory(DOCS, page)
    pages = {path.relative_to(DOCS).as_posix(): path for path in sorted(DOCS.rglob("*.md"))}
    if page not in pages:
        flask.abort(404)
    contents: dict[str, list[tuple[str, str]]] = {title: [] for title in _PARTS.values()}
    for name, path in pages.items():
        contents[_PARTS[name.rpartition("/")[0]]].append((address(name), _title(path)))
    return flask.render_template_string(
        _PAGE,
        title=_title(pages[page]),
        body=_html(pages[page].read_text(encoding="utf-8")),
        contents=contents,
        home=dash.get_relative_path("/"),
        style=dash.get_asset_url("manual.css"),
    )


def _title(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")


def _html(text: str) -> str:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(text)
    for token, inner in pairwise(tokens):
        if token.type == "heading_open":
            # GitHub's rule, so that a link to a heading works in both places.
            token.attrSet("id", re.sub(r"[^\w -]", "", inner.content.lower()).replace(" ", "-"))
    return parser.renderer.render(tokens, parser.options, {})
