"""`hydrovol fit`: one model, with its estimates and warnings."""

from dataclasses import asdict, replace
from typing import Any

import pandas as pd

import models
from hydrovol.flags.reading import with_read_flags
from hydrovol.flags.spec import Files, ModelFlags, read_files, with_model_flags
from hydrovol.output import JsonFlag, print_json, print_text
from ingest import ReadOptions
from models.diagnostics.trust import trust
from models.model_names import describe
from models.registry import info_of
from models.result import FitWarning


@with_read_flags
@with_model_flags
def fit(
    files: Files, as_json: JsonFlag = False, *, model: ModelFlags, reading: ReadOptions
) -> None:
    """Fit a model. The defaults are order 1,1, a constant mean, no transform and the normal law."""
    table = read_files(files, reading)
    spec, reason = model.settle(table.frame)
    fitted = models.fit(table.frame, spec)
    doubts = (FitWarning("suspect_values", doubt) for doubt in table.doubts_of(spec.columns))
    fitted = replace(fitted, warnings=(*doubts, *fitted.warnings))
    if as_json:
        print_json(_report(fitted))
        return
    parts = [trust(fitted).line, describe(fitted.spec), reason, _table(fitted), _criteria(fitted)]
    print_text(parts, fitted.warnings)


def _report(fitted: models.Fit) -> dict[str, Any]:
    return {
        "converged": fitted.converged,
        "trust": asdict(trust(fitted)),
        "loglik": fitted.loglik,
        "nobs": fitted.nobs,
        "aic": fitted.aic,
        "aicc": fitted.aicc,
        "bic": fitted.bic,
        "params": {
            name: {"estimate": one.estimate, "se": one.se, "on_bound": one.on_bound}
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


def _table(fitted: models.Fit) -> str:
    if info_of(fitted.spec).penalised:
        count = len(fitted.params)
        return f"Its {count} penalised coefficients mean little one by one. --json lists them."
    rows = {
        name: {
            "estimate": f"{one.estimate:.6g}",
            "std. error": f"{one.se:.4g}" if one.se else "on bound" if one.on_bound else "-",
            "p": "-" if one.p_value is None else f"{one.p_value:.4f}",
        }
        for name, one in fitted.params.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").to_string()


def _criteria(fitted: models.Fit) -> str:
    state = f"{'Converged' if fitted.converged else 'Not converged'} on {fitted.nobs:,} steps."
    if not info_of(fitted.spec).has_density:
        return f"{state} It has no AIC or BIC: judge it by `hydrovol backtest`."
    return (
        f"{state} Log-likelihood {fitted.loglik:.3f}, AIC {fitted.aic:.2f}, "
        f"AICc {fitted.aicc:.2f}, BIC {fitted.bic:.2f}."
    )
