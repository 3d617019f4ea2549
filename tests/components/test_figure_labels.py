import pandas as pd

from components.escape import from_figure
from components.figures.labels import letter, wrapped
from components.figures.matrix import matrix_figure
from components.figures.timeseries import Panel, line, stacked

LABEL = "Variance of Niederschlagsmessstation-Fulda-Horas (mm/day)"
PANEL = Panel(LABEL, [line(pd.RangeIndex(3), [1, 2, 3], "x")])


def test_panels_are_lettered_unless_there_is_only_one():
    notes = stacked([PANEL] * 2).layout.annotations
    assert [(one.text, one.yref) for one in notes] == [("(a)", "y domain"), ("(b)", "y2 domain")]
    assert not stacked([PANEL]).layout.annotations
    assert [letter(25), letter(26)] == ["(z)", "(aa)"]


def test_labels_break_only_between_words():
    assert stacked([PANEL], 130).layout.yaxis.title.text.split("<br>") == LABEL.rsplit(" ", 2)
    notes = matrix_figure({(0, 0): PANEL, (5, 5): PANEL}, False).layout.annotations
    assert notes[1].text.replace("<br>", " ") == f"(b) {LABEL}"
    assert wrapped("sd of gauge_0102_flow_qc (mm)", 16) == "sd of gauge_<br>0102_flow_qc<br>(mm)"
    assert wrapped("sd of gauge_0102", 14) == "sd of<br>gauge_0102"
    assert (
        from_figure(wrapped("sd of gauge_0102_flow_qc (mm)", 16)) == "sd of gauge_0102_flow_qc (mm)"
    )
