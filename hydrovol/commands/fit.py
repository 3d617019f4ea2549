"""`hydrovol fit`: one model, with its estimates and warnings."""

from dataclasses import asdict, replace
from typing import Annotated, Any

import pandas as pd
import typer

import models
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.output import JsonFlag, print_json, print_text, show_progress
from ingest import ReadOptions
from ingest.table import Table
from models.diagnostics.trust import trust
from models.forecasting.bootstrap import why_too_narrow
from models.model_names import describe
from models.registry import info_of
from models.result import FitWarning

# For each parameter, the lower and upper end of its interval, if any were asked for.
Ends = dict[str, dict[str, float]]
_ROUNDS = typer.Option("--bootstrap", metavar="N", help="Add 95 % intervals from N refits.")


@with_read_flags
@with_model_flags
def fit(
    files: Files,
    as_json: JsonFlag = False,
    rounds: Annotated[int | None, _ROUNDS] = None,
    *,
    model: ModelFlags,
    reading: ReadOptions,
) -> None:
    """Fit a model. The defaults are order 1,1, a constant mean, no transform and the normal law."""
    table = read_files(files, reading)
    spec, reason = model.settle(table.frame)
    fitted = models.fit(table.frame, spec)
    doubts = (FitWarning("suspect_values", doubt) for doubt in table.doubts_of(spec.columns))
    ends: Ends = {name: {} for name in fitted.params}
    cautions = []
    if rounds is not None:
        from studies.analyses.bootstrap import bootstrap

        found = bootstrap(fitted, table.frame, rounds, 0, show_progress)
        ends = {name: found.table.loc[name].drop("estimate").to_dict() for name in ends}
        cautions = [FitWarning("bootstrap", caution) for caution in found.cautions]
    fitted = replace(fitted, warnings=(*doubts, *fitted.warnings, *cautions))
    if as_json:
        print_json(_report(fitted, ends))
        return
    parts = [trust(fitted).line, describe(fitted.spec), reason, _table(fitted, ends)]
    print_text([_learnt(fitted, table), *parts, _criteria(fitted)], fitted.warnings)


def _learnt(fitted: models.Fit, table: Table) -> str:
    """A penalised fit has no table of estimates to speak for it, so the page's words do."""
    if not (info_of(fitted.spec).penalised and fitted.converged):
        return ""
    from hydrovol.notebook.in_memory import analysis_of
    from studies.analyses.fit.sentences import fit_sentences

    frame = table.frame.copy(deep=False)
    frame.attrs["units"] = dict(table.units)
    series = analysis_of("fit", {"spec": fitted.spec.to_dict()}, frame).series
    return "\n".join(fit_sentences(fitted, series))


def _report(fitted: models.Fit, ends: Ends) -> dict[str, Any]:
    return {
        "converged": fitted.converged,
        "trust": asdict(trust(fitted)),
        "loglik": fitted.loglik,
        "nobs": fitted.nobs,
        "aic": fitted.aic,
        "aicc": fitted.aicc,
        "bic": fitted.bic,
        "params": {
            name: {"estimate": one.estimate, "se": one.se, "on_bound": one.on_bound, **ends[name]}
            for name, one in fitted.params.items()
        },
        "persistence": [
            {key: getattr(one, key) for key in ("kind", "series", "value", "half_life", "long_run")}
            for one in fitted.persistence
        ],
        "warnings": [warning.message for warning in fitted.warnings],
        "warning_codes": [warning.code for warning in fitted.warnings],
        "spec": fitted.spec.to_dict(),
    }


def _table(fitted: models.Fit, ends: Ends) -> str:
    if info_of(fitted.spec).penalised:
        count = len(fitted.params)
        return f"Its {count} penalised coefficients mean little one by one. --json lists them."
    rows = {
        name: {
            "estimate": f"{one.estimate:.6g}",
            "std. error": f"{one.se:.4g}" if one.se else "on bound" if one.on_bound else "-",
            "p": "-" if one.p_value is None else f"{one.p_value:.4f}",
            **{f"95 % {end}": f"{value:.4g}" for end, value in ends[name].items()},
        }
        for name, one in fitted.params.items()
    }
    text = pd.DataFrame.from_dict(rows, orient="index").to_string()
    narrow = "" if any(ends.values()) else why_too_narrow(fitted)
    return f"{text}\n\n{narrow} --bootstrap 499 gives a better one." if narrow else text


def _criteria(fitted: models.Fit) -> str:
    state = f"{'Converged' if fitted.converged else 'Not converged'} on {fitted.nobs:,} steps."
    if not info_of(fitted.spec).has_density:
        return f"{state} It has no AIC or BIC: judge it by `hydrovol backtest`."
    return (
        f"{state} Log-likelihood {fitted.loglik:.3f}, AIC {fitted.aic:.2f}, "
        f"AICc {fitted.aicc:.2f}, BIC {fitted.bic:.2f}."
    )
