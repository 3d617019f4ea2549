"""A file's raw lines, on which the user points at the names and the data, and the rows as read."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from ingest import Table
from models.series.timeaxis import label

POINTED = {"header_row": "Names", "first_row": "Data"}
_ROWS, _SERIES = 4, 6


def raw_lines(lines: Sequence[str]) -> html.Pre | None:
    return html.Pre(_numbered(lines), className="preview", tabIndex=0) if lines else None


def lines_to_point_at(upload_id: str, lines: Sequence[str], shown: Mapping[str, str]) -> html.Div:
    """Each line has two radio buttons. `shown` has the options' present values."""

    def buttons(option: str, word: str) -> html.Div:
        numbers = range(0 if option == "header_row" else 1, len(lines) + 1)
        options: Any = [
            {"value": str(n), "label": f"{word} from line {n}" if n else "No names"}
            for n in numbers
        ]
        radios = dcc.RadioItems(
            options, shown.get(option), id={"data-pointed": option, "upload": upload_id}
        )
        return html.Div([html.Strong(word), radios], className=option)

    text = html.Pre(f"\n     (no names)\n{_numbered(lines)}")
    columns = [buttons(option, word) for option, word in POINTED.items()]
    return html.Div([*columns, text], className="preview pointing", tabIndex=0)


def first_rows(table: Table) -> html.Div:
    top = table.frame.iloc[:_ROWS, :_SERIES]
    head = [html.Th(name) for name in ("Read as", *top.columns)]
    body = [
        html.Tr(
            [
                html.Td(label(moment, table.step)),
                *(html.Td("gap" if value != value else f"{value:.10g}") for value in values),
            ]
        )
        for moment, values in zip(top.index, top.to_numpy(), strict=True)
    ]
    rows = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)])
    return html.Div(rows, className="as-read", tabIndex=0)


def _numbered(lines: Sequence[str]) -> str:
    return "\n".join(f"{number:>3}  {line}" for number, line in enumerate(lines, 1))
