"""`hydrovol screen`: one covariance model fitted to many pairs."""

from typing import Annotated, Any

import pandas as pd
import typer

from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.output import JsonFlag, print_json, print_text, show_progress
from ingest import ReadOptions
from models.series.timeaxis import step_of
from studies.analyses.screen.findings import Link, Screening
from studies.analyses.screen.plan import Plan
from studies.analyses.screen.running import run_screen
from studies.analyses.screen.sentences import screen_sentences, screen_table, screen_warnings

Targets = Annotated[
    list[str] | None,
    typer.Option(
        "--target",
        metavar="NAME",
        help="A series to pair with the rest. May be repeated. Without it, all pairs.",
    ),
]


@with_read_flags
@with_model_flags
def screen(
    files: Files,
    targets: Targets = None,
    as_json: JsonFlag = False,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit a covariance model, by default DCC, to targets against many series, or to all pairs."""
    read = read_files(files, reading)
    frame, doubts = read.frame, read.doubts_of([*(targets or ()), *model.series(read.frame)])
    plan = _plan(frame, tuple(dict.fromkeys(targets or ())), model)
    screening = run_screen(plan, frame, show_progress)
    if as_json:
        print_json({"pairs": _pairs(screening), "warnings": doubts})
        return
    step = step_of(frame.index)
    table = screen_table(screening, step).to_string(
        index=False, na_rep="-", float_format="{:.3g}".format
    )
    parts = [" ".join(screen_sentences(screening, step)), table]
    print_text(parts, [*doubts, *screen_warnings(screening)])


def _plan(frame: pd.DataFrame, targets: tuple[str, ...], flags: ModelFlags) -> Plan:
    """Targets that --series does not list come first, for the flags given once for each series."""
    listed = flags.series(frame)
    names = (*(name for name in targets if name not in listed), *listed)
    return Plan({"model": "dcc", **flags.given, "series": names}, targets, flags.suggest)


def _pairs(screening: Screening) -> list[dict[str, Any]]:
    adjusted = (screening.link_adjusted, screening.constancy_adjusted)
    return [_pair(*row) for row in zip(screening.links, *adjusted, strict=True)]


def _pair(link: Link, link_adjusted: float, constancy_adjusted: float) -> dict[str, Any]:
    return {
        "series": link.pair,
        "error": link.error,
        "converged": link.converged,
        "loglik": link.loglik,
        "nobs": link.nobs,
        "params": {
            name: {"estimate": one.estimate, "se": one.se} for name, one in link.params.items()
        },
        "persistence": link.persistence,
        "correlation": {"mean": link.mean, "min": link.lowest, "max": link.highest},
        "zero_correlation": {"p": link.link_p, "adjusted_p": link_adjusted},
        "constant_correlation": {"p": link.constancy_p, "adjusted_p": constancy_adjusted},
        "covariance_tests": {"adf_p": link.adf_p, "kpss_p": link.kpss_p, "bds_p": link.bds_p},
        "warnings": [warning.message for warning in link.warnings],
        "spec": link.spec and link.spec.to_dict(),
    }
