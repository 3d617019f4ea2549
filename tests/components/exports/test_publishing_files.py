"""Workbooks, LaTeX, zips, and the report's equations and figures."""

import io
import re
import subprocess
import zipfile
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

from components.blocks import FigureBlock, Note, Section, TableBlock, Tabs
from components.exports.archive import archive
from components.exports.bundle import unfold
from components.exports.report.mathml import mathml
from components.exports.report.thinning import thinned
from components.exports.table_files import to_latex, to_xlsx
from components.figures.theme import new_figure
from components.figures.timeseries import Panel, line, stacked
from models.writing.latex import tex
from studies.failures import StudyError

PICTURE = {"svg": '<svg viewBox="0 0 9 9"/>', "width": 180, "height": 80}
AWKWARD = [
    "=1+1",
    "{=A1}",
    "http://x.invalid",
    r"\input{x}",
    "50% & $a_b^c$ #~",
    "[t]",
    "*",
    "σ² é",
]


def test_a_workbook_holds_text_numbers_and_dates_as_such():
    dates = np.array(["1850-01-01", *["2001-02-03"] * 7], "datetime64[s]")
    frame = pd.DataFrame({"=name": AWKWARD, "x": [1 / 3, np.nan, np.inf, *range(5)], "on": dates})
    sheet = openpyxl.load_workbook(io.BytesIO(to_xlsx(frame, "'a/b[c]*" * 9))).active
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"]] == [
        (text, "s", None) for text in ["=name", *AWKWARD]
    ]
    assert [cell.value for cell in sheet["B"][1:4]] == [pytest.approx(1 / 3, abs=1e-15), None, "∞"]
    assert [cell.value for cell in sheet["C"][1:3]] == ["1850-01-01", datetime(2001, 2, 3)]


def test_latex_escapes_text():
    source = to_latex(pd.DataFrame({"a": AWKWARD, "p": 1e-5}), "}\n\\bye").decode()
    assert r"\caption{\} {\textbackslash}bye}" in source
    assert r"{\textbackslash}input\{x\} & \ensuremath{<} 0.001 \\" in source
    assert r"50\% \& \$a\_b{\textasciicircum}c\$ \#" in source
    assert not re.search(r"^[\[*]", source, re.MULTILINE)
    assert source.isascii() and "XeLaTeX" not in source


@pytest.mark.parametrize("name", ["بارش", "расход", "雨"])
def test_latex_in_another_script_says_what_it_needs(name):
    source = to_latex(pd.DataFrame({name: [1]}), "Rain").decode()
    assert source.startswith("% Needs XeLaTeX") and name in source and "T1" not in source


def test_latex_compiles(tmp_path, needs):
    needs("pdflatex")
    tables = [to_latex(pd.DataFrame({"a_b": AWKWARD * n, "x": -0.5}), "ρ & $") for n in (1, 9)]
    preamble = rb"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}"
    body = b"".join([preamble, rb"\begin{document}", *tables, rb"\end{document}"])
    (tmp_path / "paper.tex").write_bytes(body)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout


def zipped(blocks, figures, tables, whole, picture):
    draft = archive(blocks, figures, tables, whole, {})
    made = draft.finished([picture] * len(draft.sketches), None, lambda *_: None)
    packed = zipfile.ZipFile(io.BytesIO(made))
    index = pd.read_csv(packed.open("index.csv"), keep_default_na=False)
    listed = [f"{one.File}.{kind}" for one in index.itertuples() for kind in one.Formats.split()]
    assert sorted([*listed, "index.csv"]) == sorted(packed.namelist())
    return listed, index


def test_zip_names_are_safe_and_distinct_and_a_failure_is_named():
    def fail():
        raise StudyError("Too short.")

    table = TableBlock("../../C:\\<b>" + "雨" * 300, pd.DataFrame({"a": [1]}))
    figure = FigureBlock("/etc/x", new_figure({"type": "bar", "y": [1]}))
    sections = [Section("..", lambda: [table, table, figure]), Section("Tests", fail)]
    every = ["pdf", "svg", "csv", "xlsx", "tex", "../x"]
    names, index = zipped([Tabs(sections)], every, every, True, PICTURE | {"svg": "<svg"})
    assert len(set(names)) == 8
    assert all(re.fullmatch(r"(tables|figures)/\d\d_[\w-]{1,80}\.[a-z]+", name) for name in names)
    assert index["Left out"].iloc[0].startswith("The PDF: The figure arrived damaged.")
    assert index["Left out"].iloc[-1] == "“Tests” is left out. Too short."


def test_a_zip_holds_the_main_parts_in_the_formats_ticked():
    figure = FigureBlock("Path", new_figure({"type": "bar", "y": [1]}), "Rain. Click the legend.")
    sections = [
        Section("First", lambda: [figure]),
        Section("Minor", lambda: [figure]),
        Section("Main", lambda: [TableBlock("Fit", pd.DataFrame({"a": [1]}))], main=True),
    ]
    names, index = zipped([Tabs(sections)], ["pdf"], ["tex"], False, PICTURE)
    assert names == ["figures/01_path.pdf", "tables/01_fit.tex"]
    assert index["Caption"][0] == "Rain."
    with pytest.raises(StudyError, match="at least one format"):
        archive([], [], [], False, {})


def test_the_short_form_has_the_first_and_main_sections_and_owns_to_a_cut_list():
    def tabs(texts, label=""):
        sections = [Section(one, lambda one=one: [Note(one)], one.isupper()) for one in texts]
        return [Tabs(sections, label)]

    first, second = (lambda: tabs("abC")), (lambda: tabs("de", "Pair"))
    blocks = [Tabs([Section("1", first), Section("2", second, main=True), Section("3", first)])]
    assert [one.block.text for one in unfold(blocks)] == list("abCdeabC")
    cut = "This short form has 1 of the 2 choices under “Pair”."
    assert [one.block.text for one in unfold(blocks, whole=False)] == ["a", "C", cut, "d"]


@pytest.mark.parametrize("name", ["</math><script>x</script>", "&lt;b&gt;", "a_b^c%#~"])
def test_a_name_stays_text_in_an_equation(name):
    math = ElementTree.fromstring(mathml(rf"\omega + {tex(name)}_t < 1"))
    assert "".join(math.itertext()) == f"ω+{name}t<1"


def test_a_thinned_line_keeps_its_extremes_dates_and_gaps():
    days = pd.date_range("1900-01-01", periods=40_000)
    values = pd.Series(np.random.default_rng(0).lognormal(size=len(days)), days)
    values.iloc[[*range(9000, 9400), 20_000]] = np.nan
    figure, changed = thinned(stacked([Panel("x", [line(days, values, "x")])]))
    kept = pd.Series(figure.data[0].y, pd.to_datetime(figure.data[0].x))
    assert changed
    assert len(kept) < 2000
    np.testing.assert_array_equal(kept, values[kept.index])
    assert {values.idxmax(), values.idxmin(), days[0], days[-1], days[20_000]} <= set(kept.index)
    assert kept[days[9000] : days[9399]].isna().all()


def test_a_thinned_cloud_keeps_its_outliers_and_their_sizes():
    x = np.append(np.random.default_rng(0).normal(size=20_000), 50)
    cloud = {"type": "scatter", "mode": "markers", "x": x, "y": x, "marker": {"size": abs(x)}}
    (trace,) = thinned(new_figure(cloud))[0].data
    assert len(trace.x) < 300
    assert (trace.x[-1], trace.marker.size[-1]) == (50, 50)
