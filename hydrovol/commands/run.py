"""`hydrovol run`: compute a project again, and write its tables and its report."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from components.blocks import Warnings
from components.escape import file_name, printable
from components.exports.bundle import Placed, left_out, number_files, unfold
from components.exports.report import Chapter, write_report
from components.results import blocks_of
from studies.analysis import Analysis
from studies.failures import StudyError, explain
from studies.workspace.project import FIGURES, MAX_BYTES, REPORT, open_project
from studies.workspace.workspace import Workspace


def run(
    project: Annotated[Path, typer.Argument(help="A project file, saved on the Report page.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the files are written.")],
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this result. May be repeated.")
    ] = None,
) -> int:
    """Compute a project's results again, and write their tables and the report."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        workspace = Workspace(Path(folder))
        for note in open_project(workspace, _read(project)).notes:
            print(f"hydrovol: {note}", file=sys.stderr)
        return _publish(_chosen(workspace, only), workspace.choices(), out)


def _chosen(workspace: Workspace, only: list[str] | None) -> list[Analysis]:
    analyses = {one.id: one for one in reversed(workspace.analyses())}
    if unknown := [one for one in only or () if one not in analyses]:
        raise StudyError(f"This project has no result {unknown[0]}. Save the project again.")
    if not analyses:
        raise StudyError("This project holds no results yet. Open it, and fit a model first.")
    return [analyses[one] for one in dict.fromkeys(only or analyses)]


def _publish(analyses: list[Analysis], choices: dict[str, Any], out: Path) -> int:
    """One failure stops no other result. The exit code is 1 if there was any."""
    _write(out, None)
    report, edits = choices.get(REPORT, {}), choices.get(FIGURES, {})
    chapters, failed = [], False
    any_kept = any(one.kept for one in analyses)
    for analysis in analyses:
        try:
            analysis.result()
            blocks = blocks_of(analysis)
            placed = list(unfold(blocks))
            reported = placed if report.get("full") else list(unfold(blocks, whole=False))
            problems = left_out(placed)
        except Exception as error:
            problems = [explain(error)]
            placed = reported = [Placed((), Warnings(problems))]
        words = file_name(analysis.title)[:40]
        for name, content in number_files(placed):
            _write(out / f"{words}_{analysis.id[:8]}" / name, content)
        for problem in problems:
            print(f"hydrovol: {printable(f'{analysis.title}: {problem}')}", file=sys.stderr)
        if not problems:
            typer.echo(f"Computed {printable(analysis.title)}")
        failed |= bool(problems)
        if analysis.kept or not any_kept:
            chapters.append(Chapter(analysis, reported, edits.get(analysis.id, {})))
    _write(out / "report.html", write_report(report.get("title", ""), chapters))
    typer.echo(f"Wrote {out / 'report.html'}")
    return int(failed)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise StudyError(f"Cannot open {path}: {error.strerror}. Check the path.") from error


def _write(path: Path, content: bytes | None) -> None:
    """A file or, with no content, a folder."""
    try:
        (path if content is None else path.parent).mkdir(parents=True, exist_ok=True)
        if content is not None:
            path.write_bytes(content)
    except OSError as error:
        raise StudyError(f"Cannot write {path}: {error.strerror}. Choose another --out.") from error
