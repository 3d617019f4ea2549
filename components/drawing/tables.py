"""Frames drawn as tables. Their text is never interpreted."""

from numbers import Integral, Real
from typing import Any

import dash_ag_grid as dag
import numpy as np
import pandas as pd
from dash import html

from components.drawing.glossary import with_terms

LONGEST_PLAIN_TABLE = 40
MOST_GRID_ROWS = 5_000


def written(value: Any, column: str = "") -> str:
    """A cell as people read it. A column called "p", or with "p-value" in its name, holds those."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(":00").removesuffix(" 00:00")
    if isinstance(value, Integral):
        return f"{value:,}" if abs(int(value)) > 9999 else str(value)
    if not isinstance(value, Real):
        return str(value)
    number = float(value)
    if column == "p" or "p-value" in column.lower():
        return "< 0.001" if number < 0.001 else f"{number:.3f}"
    if 100 <= abs(number) < 1e9:
        # Likelihoods and criteria are compared on their last digits.
        return f"{number:,.2f}".removesuffix(".00").replace("-", "−")
    return f"{number + 0.0:.4g}".replace("-", "−").replace("inf", "∞")


def table(frame: pd.DataFrame, grid_id: str | None = None) -> Any:
    """A plain table, or a sortable grid if it is long or has an id."""
    names = [str(name) for name in frame.columns]
    numeric = [is_numeric(frame.iloc[:, position]) for position in range(len(names))]
    rows = list(frame.head(MOST_GRID_ROWS).itertuples(index=False, name=None))
    if grid_id or len(rows) > LONGEST_PLAIN_TABLE:
        cut = f"The first {len(rows):,} of {len(frame):,} rows. The download has them all."
        note = html.P(cut, className="quiet") if len(rows) < len(frame) else None
        return html.Div([_grid(names, numeric, rows, grid_id), note])
    styles = ["number" if is_number else "" for is_number in numeric]
    head = [
        html.Th(with_terms(name), className=style, scope="col")
        for name, style in zip(names, styles, strict=True)
    ]
    body = [
        html.Tr(
            [
                html.Td(written(value, name), className=style)
                for value, name, style in zip(row, names, styles, strict=True)
            ]
        )
        for row in rows
    ]
    whole = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)], className="table")
    return html.Div(whole, className="scrolls", tabIndex=0)


def is_numeric(column: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(column)
    return kind in ("integer", "floating", "mixed-integer-float")


def _grid(
    names: list[str], numeric: list[bool], rows: list[tuple[Any, ...]], grid_id: str | None
) -> dag.AgGrid:
    # Fields are numbered, because the grid reads a dot in a field's name as a path.
    columns = [
        {"field": f"text{i}", "headerName": name, "tooltipField": f"text{i}"}
        | (_number_column(i) if numeric[i] else {"minWidth": _text_width(rows, i)})
        for i, name in enumerate(names)
    ]
    records = [
        {"row": str(position)}
        | {f"text{i}": written(value, names[i]) for i, value in enumerate(row)}
        | {f"value{i}": None if pd.isna(v) else float(v) for i, v in enumerate(row) if numeric[i]}
        for position, row in enumerate(rows)
    ]
    options: dict[str, Any] = {"rowHeight": 34, "enableCellTextSelection": True}
    if grid_id:
        options["rowSelection"] = {
            "mode": "singleRow",
            "checkboxes": False,
            "enableClickSelection": True,
        }
    return dag.AgGrid(
        columnDefs=columns,
        rowData=records,
        getRowId="params.data.row",
        defaultColDef={"flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions=options,
        className="grid clickable" if grid_id else "grid",
        style={"height": min(520, 84 + 34 * len(rows))},
        **({"id": grid_id} if grid_id else {}),
    )


def _text_width(rows: list[tuple[Any, ...]], position: int) -> int:
    """Pixels enough for the longest text, within reason."""
    longest = max((len(written(row[position])) for row in rows), default=0)
    return min(max(24 + 8 * longest, 110), 380)


def _number_column(position: int) -> dict[str, Any]:
    return {
        "field": f"value{position}",
        "valueFormatter": {"function": f"params.data.text{position}"},
        "type": "rightAligned",
        "minWidth": 110,
    }
