"""Tests and descriptions of data, residuals and fitted paths.

Each takes arrays or pandas series with gaps as NaN, kept in their place. A test returns a
`Finding`, which holds its null, its verdict and its handling of gaps in words. Input that is
constant, too short or too broken raises ModelError.
"""

from models.diagnostics.correlograms import (
    Correlogram,
    CrossCorrelogram,
    acf,
    cross_correlation,
    pacf,
)
from models.diagnostics.describe import (
    Summary,
    monthly_correlation,
    monthly_moments,
    rolling_correlation,
    summary,
)
from models.diagnostics.distribution import (
    QuantilePlot,
    jarque_bera,
    paired_quantiles,
    qq,
    residual_qq,
)
from models.diagnostics.drift.trend import Trend, mann_kendall
from models.diagnostics.drift.unit_roots import (
    Stationarity,
    adf,
    kpss,
    phillips_perron,
    stationarity,
)
from models.diagnostics.findings import FITTED_PATH_NOTE, Finding, Outcome, p_text
from models.diagnostics.independence import BDS, bds
from models.diagnostics.joint import (
    engle_sheppard,
    false_discovery,
    jointly_standardised,
    portmanteau,
    tse,
)
from models.diagnostics.serial import ByLag, arma_terms, engle_arch, ljung_box, runs, sign_bias

__all__ = [
    "BDS",
    "FITTED_PATH_NOTE",
    "ByLag",
    "Correlogram",
    "CrossCorrelogram",
    "Finding",
    "Outcome",
    "QuantilePlot",
    "Stationarity",
    "Summary",
    "Trend",
    "acf",
    "adf",
    "arma_terms",
    "bds",
    "cross_correlation",
    "engle_arch",
    "engle_sheppard",
    "false_discovery",
    "jarque_bera",
    "jointly_standardised",
    "kpss",
    "ljung_box",
    "mann_kendall",
    "monthly_correlation",
    "monthly_moments",
    "p_text",
    "pacf",
    "paired_quantiles",
    "phillips_perron",
    "portmanteau",
    "qq",
    "residual_qq",
    "rolling_correlation",
    "runs",
    "sign_bias",
    "stationarity",
    "summary",
    "tse",
]
