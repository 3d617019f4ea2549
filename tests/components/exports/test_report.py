"""What the report says, and how its PDF sets it."""

from dataclasses import replace

import pandas as pd
import pytest

from components.blocks import Equations, Note, TableBlock
from components.exports import edits
from components.exports.bundle import Placed, unfold
from components.exports.report import Chapter, write_report
from components.exports.report.as_pdf import draft_pdf
from components.results import blocks_of
from models import Spec
from models.writing.latex import equation, matrix, tex
from studies.analyses.fit.saved import did_not_converge
from studies.examples.records import open_example
from studies.failures import StudyError
from studies.provenance.references import sources
from studies.workspace.project import open_project, save_project
from studies.workspace.workspace import Workspace
from tests.components.exports.pdfs import text_of


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("report"))
    open_example(workspace, "soi")
    return workspace


def fit(workspace, **settings):
    spec = Spec(series=("SOI",), arima=(1, 0, 0), start="1990", **settings)
    return workspace.save_analysis("fit", {"spec": spec.to_dict()})


@pytest.fixture
def pages(needs):
    needs("pdftotext")

    def set_in_type(chapter):
        draft = draft_pdf("", [chapter])
        blanks = [
            {"svg": f'<svg viewBox="0 0 {one["paper"]["width"]} 70"/>'} for one in draft.sketches
        ]
        pdf = draft.finished(blanks, None, lambda *_: None)
        return [" ".join(page.split()) for page in text_of(pdf, "-layout").strip().split("\f")]

    return set_in_type


def test_a_fit_takes_about_three_pages_and_cites_what_it_uses(workspace, pages):
    analysis = fit(workspace)
    *result, last = pages(Chapter(analysis, list(unfold(blocks_of(analysis), whole=False))))
    assert len(result) <= 3
    for words in ("Conditional variance", "Fitted equations", "alpha1", "QQ plot", "BDS"):
        assert words in " ".join(result)
    for words in ("GARCH (Bollerslev, 1986)", "Reviews, 15(3), 197–235", "How to cite hydrovol"):
        assert words in last
    assert "Nelson" not in last and "did not converge" not in result[0]


def test_a_model_is_cited_where_it_is_used_and_not_where_it_is_suggested():
    cited = sources("The model is ARMA(1,1)-EGARCH(1,1).", "BDS. Try TGARCH.")
    expected = ["Hipel and McLeod, 1994", "Nelson, 1991", "Brock et al., 1996"]
    assert [one.citation for one in cited] == expected


def test_a_fit_that_did_not_converge_is_marked_with_all_that_rests_on_it(workspace, pages):
    analysis = fit(workspace, model="constant")
    assert not did_not_converge(analysis)
    failed = replace(analysis.result(), converged=False)
    workspace.store.cache.set(("result", analysis.key), failed)
    assert did_not_converge(
        workspace.save_analysis("forecast", {"analyses": [analysis.id], "steps": 1})
    )
    chapter = Chapter(analysis, [])
    marked = f"{analysis.title} (did not converge)"
    assert marked in pages(chapter)[0] and marked in write_report("", [chapter]).decode()


def test_text_equations_and_wide_tables_are_set_whole(workspace, pages):
    name = '#panic("x") *a* <b> @c ${d}'
    lines = [
        equation(f"{tex(name)}_t", [(0.1234, rf"\bar z_{{t-{lag}}}^2") for lag in range(9)]),
        rf"W = {matrix([[1.25, 2.25], [3.25, 4.25]])}, \quad z \sim \sqrt{{\frac{{7.5}}{{8.5}}}}",
    ]
    wide = pd.DataFrame([range(1000, 1040)], columns=[f"column{i}" for i in range(40)])
    blocks = [Note(name), Equations("E", lines), TableBlock("T", wide)]
    page = pages(Chapter(fit(workspace), [Placed((), block) for block in blocks]))[0]
    assert page.count(name) == 2 and page.count("0.1234") == 9
    assert all(words in page for words in ("1.25 2.25", "3.25 4.25", "7.5", "8.5", "∼"))
    assert {*wide.columns, *map(str, wide.iloc[0])} <= set(page.split())


def test_a_figures_edits_travel_in_the_project_file_and_outlast_a_new_name(workspace, tmp_path):
    owner, changed = fit(workspace).id, {"words": {"Title": ["", "Mine"]}}
    edits.keep(workspace, owner, "Conditional variance", changed)
    with pytest.raises(StudyError, match="too long"):
        edits.keep(workspace, owner, "Conditional variance", {"words": "x" * 30_000})
    other = Workspace(tmp_path)
    open_project(other, save_project(workspace))
    assert edits.kept(other, owner) == {"Conditional variance": changed}
    other.edit_series("SOI", "Index")
    (renamed,) = [one for one in other.analyses() if edits.kept(other, one.id)]
    assert renamed.title.startswith("Index")
