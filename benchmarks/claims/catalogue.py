"""The product's statistical claims: how each is made, and records where it is false and true."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from benchmarks.claims.records import NULLS, Source
from models import ModelError, Spec, fit
from models import diagnostics as d
from models.carma.identification import identify
from models.change import detect_changes, refit_sides
from models.change.sides import _contrasts, split_at
from models.comparison.differences import confidence_set, diebold_mariano
from models.comparison.season import season_or_clustering
from models.diagnostics.checklist import _coverage
from models.diagnostics.findings import LEVEL
from models.links import association_p_value
from models.links.season import link_by_month
from models.river.result import river_fit
from studies.advice.first_look import _cautions, _link, traits_of
from studies.analyses.screen import running
from studies.analyses.screen.findings import Screening
from studies.analyses.screen.plan import Plan

Draw = Callable[[Source], Any]
INDEPENDENT = ("plain", "heavy tails", "zeros", "gaps", "short")
UNCORRELATED = (*INDEPENDENT, "seasonal", "clustered")
# A mixture of two clustered records has a correlation that truly moves.
UNMOVING = (*INDEPENDENT, "seasonal")
UNCLUSTERED = tuple(null for null in NULLS if null != "clustered")
FITTED = ("plain", "heavy tails", "gaps")


@dataclass(frozen=True)
class Claim:
    """`made` says whether the product makes it, without a hedge, of what `false` or `true` draws.

    `effect` describes `true`. A slow claim gets only a `share` of the rounds.
    """

    words: str
    made: Callable[[Any], bool]
    effect: str
    true: Draw
    nulls: tuple[str, ...] = NULLS
    false: Draw = Source.one
    phi: float = 0.0
    steps: int = 120
    share: float = 1.0

    def rate(self, null: str | None, rounds: int) -> float:
        """Under a null, or with None of the real effect. A record that is refused is left out."""
        draw, made = self.false if null else self.true, []
        for seed in range(rounds):
            rng = np.random.default_rng([seed, NULLS.index(null or "plain")])
            with suppress(ModelError):
                made.append(self.made(draw(Source(null or "plain", rng, self.phi, self.steps))))
        return float(np.mean(made)) if made else np.nan


def _rejects(test: Callable[..., Any], **settings: Any) -> Callable[[Any], bool]:
    return lambda record: test(record, **settings).firm


def _changed(record: pd.Series) -> bool:
    found = detect_changes(record).dependent
    return bool(found.changes) and not found.could_be_long_memory


def _differs(test: int) -> Callable[[pd.Series], bool]:
    return lambda record: _halves(record.to_numpy().tobytes())[test]


@cache
def _halves(record: bytes) -> list[bool]:
    """Three claims come of one comparison."""
    values = pd.Series(np.frombuffer(record))
    return [one.firm for one in _contrasts(*split_at(values, len(values) // 2))]


def _later(source: Source) -> np.ndarray:
    return np.arange(source.steps) >= source.steps // 2


def _shift(size: float) -> Draw:
    return lambda source: source.one() + size * _later(source)


def _wider(source: Source) -> pd.Series:
    return source.one() * (1 + _later(source))


def _rise(source: Source) -> pd.Series:
    return source.one() + np.linspace(0, 2, source.steps)


def _walk(source: Source) -> pd.Series:
    steps = source.one()
    return (steps - (source.null == "zeros") / 2).cumsum()


def _remembers(source: Source) -> pd.Series:
    return replace(source, phi=0.5).one()


def _arch(source: Source) -> pd.Series:
    return source.garch(0.3, 0.5)


def _lopsided(source: Source) -> pd.Series:
    return source.garch(0.0, 0.5, 0.5)


def _lagged(source: Source) -> pd.DataFrame:
    pair = source.pair(0.5)
    return pair.assign(b=pair["b"].shift(2))


def _linked(source: Source) -> pd.DataFrame:
    return source.pair(0.5)


def _swinging(source: Source) -> pd.DataFrame:
    return source.pair(0.8 * np.sin(np.arange(source.steps) * 2 * np.pi / 120))


def _by_season(source: Source) -> pd.DataFrame:
    return source.pair(0.5 + 0.4 * np.sin(np.arange(source.steps) * 2 * np.pi / 12))


def _both(draw: Draw) -> Draw:
    return lambda source: pd.DataFrame({name: draw(source) for name in "ab"})


def _fit(record: pd.Series | pd.DataFrame, **settings: Any) -> Any:
    frame = pd.DataFrame(record)
    return fit(frame, Spec(series=tuple(frame), **settings))


def _significant(term: str, model: str) -> Callable[[pd.Series], bool]:
    return lambda record: (_fit(record, model=model).params[term].p_value or 1) < LEVEL


def _nested(part: str) -> Callable[[pd.Series], bool]:
    spec = Spec(series=("a",))
    return lambda record: getattr(season_or_clustering(record.to_frame(), spec), part).rejected


def _unequal(record: pd.Series) -> bool:
    spec = Spec(model="constant", series=("a",), arima=(1, 0, 0))
    return refit_sides(record.to_frame(), spec, record.index[len(record) // 2]).equality.rejected


def _needs_joint_model(pair: pd.DataFrame) -> bool:
    alone = tuple(_fit(pair[name], model="constant") for name in pair)
    return identify(alone).pattern not in ("unrelated", "contemporaneous")


def _has_volatility(record: pd.Series) -> bool:
    traits = traits_of(record)
    return traits.clustered and "look like clusters" not in " ".join(_cautions(traits))


def _surprises_linked(pair: pd.DataFrame) -> bool:
    shocks = [pd.Series(traits_of(pair[name]).shocks, pair.index, name=name) for name in pair]
    return not _link(shocks, "month")[0].startswith("No link")


def _worse(source: Source) -> pd.DataFrame:
    return source.pair() + np.array([0, 0.7])


def _four(source: Source) -> pd.DataFrame:
    return pd.DataFrame({name: source.one() for name in "abcd"})


def _one_worse(source: Source) -> pd.DataFrame:
    return _four(source) + np.array([0, 0, 0, 0.7])


def _one_linked(source: Source) -> pd.DataFrame:
    return _four(source).assign(**_lagged(source))


def _rules_out(losses: pd.DataFrame) -> bool:
    found = confidence_set(losses, 0.95)
    return len(found.included) + len(found.in_doubt) < losses.shape[1]


def _band_misses(record: pd.Series) -> bool:
    return not _coverage(_fit(record, model="garch"), 0).passed


def _river(pair: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"rain": 30 * (pair["a"] + 1).clip(0) ** 1.5, "flow": np.exp(pair["b"] / 2)}
    )


def _answers_rain(pair: pd.DataFrame) -> bool:
    response = river_fit(_fit(pair, model="river")).learnt.response
    return bool(response and response.p_value < LEVEL)


def _screened(frame: pd.DataFrame) -> bool:
    """Where no pair is linked, the chance of any discovery is the false discovery rate."""
    plan = Plan({"model": "ccc", "series": list(frame)}, ("a",), suggested=True)
    links = tuple(running._link((plan, pair, frame[list(pair)])) for pair in plan.pairs)
    return bool((Screening(links, len(links)).link_adjusted < LEVEL).any())


_RAW = {"phi": 0.3}
_PAIR = {"false": Source.pair}
_JOINT = {"false": _linked, "steps": 360}
_LONG = {"steps": 360, "share": 0.5}
_ARCH, _AR, _LAG = "GARCH(0.3, 0.5)", "AR(0.5)", "r 0.5 at lag 2"
_LOPSIDED, _SWING = "only rises count", "r swings ±0.8"
# fmt: off
CLAIMS = (
    Claim("Evidence of a change", _changed, "shift of 2", _shift(2), **_RAW, share=0.5),
    Claim("There is a trend", _rejects(d.mann_kendall), "rise of 2", _rise, **_RAW),
    Claim("The typical level differs", _differs(0), "shift of 1", _shift(1), **_RAW, share=0.5),
    Claim("The spread differs", _differs(1), "spread doubles", _wider, **_RAW, share=0.5),
    Claim("The distribution differs", _differs(2), "shift of 1", _shift(1), **_RAW, share=0.5),
    Claim("The parameters differ", _unequal, "shift of 1", _shift(1),
          (*FITTED, "persistent"), **_RAW, share=0.5),
    Claim("The level wanders", lambda x: "wanders" in d.stationarity(x).verdict,
          "random walk", _walk, **_RAW, share=0.5),
    Claim("Not stationary, or very persistent (KPSS)", _rejects(d.kpss), "random walk", _walk,
          UNCORRELATED, **_RAW),
    Claim("No unit root (ADF)", _rejects(d.adf), _AR, _remembers, UNCORRELATED, _walk),
    Claim("No unit root (Phillips-Perron)", _rejects(d.phillips_perron), _AR, _remembers,
          UNCORRELATED, _walk),
    Claim("Autocorrelated (Ljung-Box)", _rejects(d.ljung_box), _AR, _remembers, UNCORRELATED),
    Claim("Longer spells (runs)", _rejects(d.runs), _AR, _remembers, UNCORRELATED),
    Claim("Not independent (BDS)", lambda x: d.bds(x).rejected, _AR, _remembers, INDEPENDENT,
          share=0.5),
    Claim("Not normal", _rejects(d.jarque_bera), "t(4)", lambda s: s.of("heavy tails").one(),
          ("plain", "persistent", "long memory", "gaps", "short")),
    Claim("An ARCH effect (Engle)", _rejects(d.engle_arch), _ARCH, _arch, INDEPENDENT, steps=360),
    Claim("An ARCH effect (squares)", _rejects(d.ljung_box, squares=True), _ARCH, _arch,
          INDEPENDENT, steps=360),
    Claim("Sign bias", _rejects(d.sign_bias), _LOPSIDED, _lopsided, FITTED, steps=360),
    Claim("Volatility to model", _has_volatility, _ARCH, _arch, UNCLUSTERED,
          **_RAW, steps=360, share=0.5),
    Claim("Shocks cluster (a fit's α)", _significant("alpha1", "garch"), _ARCH, _arch, FITTED,
          **_LONG),
    Claim("Rises and falls differ (γ)", _significant("gamma1", "tgarch"), _LOPSIDED, _lopsided,
          FITTED, _arch, **_LONG),
    Claim("Clusters beyond the season", _nested("clustering"), _ARCH, _arch,
          ("seasonal", "heavy tails"), **_LONG),
    Claim("A season beyond clusters", _nested("season"), "seasonal",
          lambda s: s.of("seasonal").one(), ("clustered", "heavy tails"), **_LONG),
    Claim("One series leads", lambda x: d.cross_correlation(x.a, x.b, prewhiten=True).lead != 0,
          _LAG, _lagged, **_PAIR, **_RAW, share=0.5),
    Claim("Surprises are linked", _surprises_linked, _LAG, _lagged, **_PAIR, **_RAW, share=0.5),
    Claim("A lagged link (CARMA)", _needs_joint_model, _LAG, _lagged, UNCORRELATED, **_PAIR,
          share=0.5),
    Claim("The link is not chance", lambda x: association_p_value(_fit(x, model="ccc")) < LEVEL,
          "r 0.5", _linked, FITTED, **_PAIR, **_LONG),
    Claim("The link has a season", lambda x: link_by_month(x).p_value < LEVEL, "r 0.1 to 0.9",
          _by_season, ("seasonal", "persistent", "heavy tails", "gaps"), **_JOINT, share=0.5),
    Claim("Correlation changes (Tse)", _rejects(d.tse), _SWING, _swinging, UNMOVING, **_JOINT),
    Claim("Correlation changes (Engle-Sheppard)", _rejects(d.engle_sheppard), _SWING, _swinging,
          UNMOVING, **_JOINT),
    Claim("Dependence left in means", _rejects(d.portmanteau), _AR, _both(_remembers),
          UNCORRELATED, **_JOINT),
    Claim("Dependence left in variances", _rejects(d.portmanteau, squares=True), _ARCH,
          _both(_arch), INDEPENDENT, **_JOINT),
    Claim("One loss is lower", lambda x: diebold_mariano(x.a, x.b).firm, "gap of 0.7",
          _worse, **_PAIR, **_RAW),
    Claim("A fit is ruled out (95 % set)", _rules_out, "gap of 0.7", _one_worse, false=_four,
          **_RAW),
    Claim("The band misses 95 %", _band_misses, "uniform shocks",
          lambda s: special.ndtr(s.one()), (*FITTED, "clustered", "short"), **_LONG),
    Claim("The river answers rain", _answers_rain, "r 0.5", lambda s: _river(_linked(s)),
          ("plain", "seasonal", "long memory", "gaps"), lambda s: _river(s.pair()), phi=0.3,
          steps=360, share=0.5),
    Claim("A screen finds a link (3 pairs)", _screened, _LAG, _one_linked,
          ("plain", "seasonal", "persistent", "long memory", "heavy tails"), _four, **_RAW,
          share=0.5),
)
# fmt: on
