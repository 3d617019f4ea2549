"""A result as text for a terminal, and as HTML for a notebook. Users' text stays text in both."""

from html import escape

import pandas as pd

from components.escape import printable
from hydrovol.notebook.page import Opening
from hydrovol.output import encodable
from models.diagnostics.trust import Trust

_MOST_ROWS, _ROWS_OF_A_LONG_TABLE = 45, 10
_COLOURS = {"sound": "#009E73", "caution": "#E69F00", "unsound": "#CC3311"}


def as_text(opening: Opening, trust: Trust | None, table: pd.DataFrame) -> str:
    above = [*opening.sentences, *([trust.line] if trust else [])]
    lines = ["\n".join(map(printable, above))]
    if not table.empty:
        rows = table.to_string(float_format=_number, na_rep="-", max_rows=_rows(table))
        lines.append("\n".join(map(printable, [*rows.split("\n"), *_cut(table)])))
    lines.append("\n".join(map(printable, _below(opening))))
    return encodable("\n\n".join(filter(None, lines)))


def as_html(opening: Opening, trust: Trust | None, table: pd.DataFrame) -> str:
    parts = [f"<p>{escape(one, quote=False)}</p>" for one in opening.sentences]
    if trust:
        style = f"border-left: 3px solid {_COLOURS[trust.level]}; padding-left: 8px"
        parts.append(f'<p style="{style}">{escape(trust.line, quote=False)}</p>')
    if not table.empty:
        parts.append(
            table.to_html(float_format=_number, na_rep="–", max_rows=_rows(table), border=0)
        )
    below = [*_cut(table), *_below(opening)]
    parts += [f"<p><small>{escape(one, quote=False)}</small></p>" for one in below]
    # Without these classes a notebook would typeset whatever stands between two dollars.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _below(opening: Opening) -> list[str]:
    return [*(f"Warning: {one}" for one in opening.warnings), *opening.notes]


def _rows(table: pd.DataFrame) -> int | None:
    return _ROWS_OF_A_LONG_TABLE if len(table) > _MOST_ROWS else None


def _cut(table: pd.DataFrame) -> list[str]:
    return [f"All {len(table):,} rows are in .table."] if _rows(table) else []


def _number(value: float) -> str:
    """Likelihoods and criteria are compared on their last digits."""
    return f"{value:.2f}" if 100 <= abs(value) < 1e9 else f"{value:.4g}"
