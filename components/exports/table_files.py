"""A table as a file: CSV, an Excel workbook or LaTeX. Text stays text in each."""

import io
import math
import re
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from components.drawing.tables import LONGEST_PLAIN_TABLE, is_numeric, written
from components.exports.numbers import to_csv
from studies.failures import StudyError

_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
# Excel has no dates before 1900, and takes that year for a leap year.
_FIRST_EXCEL_DATE = pd.Timestamp("1900-03-01")


def to_xlsx(frame: pd.DataFrame, title: str) -> bytes:
    """Numbers keep all their digits. No cell is ever a formula or a link."""
    import xlsxwriter

    if len(frame) >= _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise StudyError("This table is too large for an Excel sheet. Download it as CSV.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet(re.sub(r"[^\w ,()-]", " ", title)[:31].strip() or "Table")
        bold = book.add_format({"bold": True, "bottom": 1})
        day, hour = (book.add_format({"num_format": f"yyyy-mm-dd{one}"}) for one in ("", " hh:mm"))
        for column, name in enumerate(map(str, frame.columns)):
            sheet.write_string(0, column, name, bold)
            values = frame.iloc[:, column].tolist()
            widest = max(len(text) for text in [name, *map(written, values[:200])])
            sheet.set_column(column, column, min(60, max(12, widest + 2)))
            for row, value in enumerate(values, start=1):
                if pd.api.types.is_scalar(value) and pd.isna(value):
                    continue
                if isinstance(value, pd.Timestamp) and value >= _FIRST_EXCEL_DATE:
                    sheet.write_datetime(row, column, value, hour if value.hour else day)
                elif _is_number(value):
                    sheet.write_number(row, column, value)
                else:
                    sheet.write_string(row, column, written(value))
        sheet.freeze_panes(1, 0)
    return buffer.getvalue()


def _is_number(value: Any) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool | np.bool_) and math.isfinite(value)
    )


def to_latex(frame: pd.DataFrame, title: str) -> bytes:
    """A booktabs table for `\\input`, rounded as on screen. A long one breaks across pages."""
    names = [str(name) for name in frame.columns]
    columns = "".join(_column(frame.iloc[:, position]) for position in range(len(names)))
    head = [r"\toprule", _row(names), r"\midrule"]
    rows = [_row(list(map(written, row, names))) for row in frame.itertuples(False, None)]
    caption = rf"\caption{{{_latex(title)}}}"
    if len(rows) > LONGEST_PLAIN_TABLE:
        lines = [
            *(rf"\begin{{longtable}}{{{columns}}}", caption + r" \\"),
            *(*head, r"\endfirsthead", *head, r"\endhead"),
            *(*rows, r"\bottomrule", r"\end{longtable}"),
        ]
    else:
        lines = [
            *(r"\begin{table}", r"\centering", caption, rf"\begin{{tabular}}{{{columns}}}"),
            *(*head, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"),
        ]
    packages = "booktabs,longtable" if len(rows) > LONGEST_PLAIN_TABLE else "booktabs"
    needs = rf"% Needs \usepackage[T1]{{fontenc}} and \usepackage{{{packages}}}"
    if not all(map(str.isascii, lines)):
        needs = (
            rf"% Needs XeLaTeX, \usepackage{{fontspec,{packages}}} and a font with this table's"
            "\n% letters. For a script that runs right to left, add polyglossia."
        )
    return "\n".join([needs, *lines, ""]).encode()


def _column(values: pd.Series) -> str:
    if is_numeric(values):
        return "r"
    # Sentences, such as a test's verdict, must wrap.
    return r"p{0.3\linewidth}" if any(len(str(value)) > 40 for value in values) else "l"


def _row(cells: list[str]) -> str:
    text = " & ".join(map(_latex, cells))
    # After the previous row's \\ or rule, these would be read as its arguments.
    return "{}" * text.lstrip().startswith(("[", "*", "(")) + text + r" \\"


def _latex(text: str) -> str:
    from pylatexenc.latexencode import unicode_to_latex

    printable = re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)
    # Cyrillic would become commands that neither T1 nor XeLaTeX defines.
    return re.sub(
        "[^\u0400-\u052f]+",
        lambda run: unicode_to_latex(run[0], unknown_char_warning=False),
        printable,
    )


WRITERS: dict[str, Callable[[pd.DataFrame, str], bytes]] = {
    "csv": lambda frame, title: to_csv(frame),
    "xlsx": to_xlsx,
    "tex": to_latex,
}
