"""A backtest of a saved fit's model. The request has `analyses`, `steps`, `start`, `refits`
and, as a forecast's does, `thresholds`."""

from models.diagnostics.findings import counted, p_text
from models.forecasting.backtest import backtest
from models.forecasting.backtest_result import CLIMATOLOGY, CONSTANT, MODEL, Backtest
from models.forecasting.thresholds import Threshold
from studies.analyses.fit.saved import frame_of, spec_of
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import settings_sentence


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Backtest"


def compute(analysis: Analysis, progress: Progress) -> Backtest:
    fit, request = analysis.parents[0], analysis.request
    options = {key: request[key] for key in ("steps", "start", "refits") if key in request}
    options["thresholds"] = [Threshold(**one) for one in request.get("thresholds", ())]
    return backtest(frame_of(fit), spec_of(fit), **options, progress=progress)


def methods(analysis: Analysis) -> list[str]:
    return [
        "Forecasts from a series of past dates were scored against the record. The model was "
        "estimated again along the way, each time on earlier steps alone.",
        *settings_sentence(analysis),
    ]


def backtest_sentences(result: Backtest, position: int) -> list[str]:
    table = result.table(position)
    own, unit = table.loc[MODEL], result.step
    far = int(own.index[-1])
    cover = own["coverage_95"]
    later = f", and {100 * cover[far]:.1f} % at {counted(far, unit)}" * (far > 1)
    sentences = [
        f"Over {int(own['cases'][1]):,} forecasts of {result.series[position]}, the 95 % band held "
        f"{100 * cover[1]:.1f} % of the outcomes one {unit} ahead{later}."
    ]
    for rival, name in ((CONSTANT, "the same model with constant variance"), (CLIMATOLOGY,) * 2):
        if rival not in result.forecasts:
            continue
        parts = []
        for horizon in dict.fromkeys((1, far)):
            change = own["crps"][horizon] / max(table.loc[(rival, horizon), "crps"], 1e-300) - 1
            test = result.difference(rival, horizon, position)
            verdict = "too few cases to test"
            if test:
                verdict = "better" if change < 0 else "worse"
                verdict += "" if test.firm else " unless by long memory"
                verdict = (
                    f"{verdict if test.rejected else 'could be chance'}, {p_text(test.p_value)}"
                )
            size = f"{100 * abs(change):.1f} % {'lower' if change < 0 else 'higher'}"
            size = size if change < 10 else "over ten times higher"
            size = size if abs(change) >= 0.0005 else "the same"
            parts.append(f"{size} at {counted(horizon, unit)} ({verdict})")
        sentences.append(f"Against {name}, its CRPS is {' and '.join(parts)}.")
    return sentences
