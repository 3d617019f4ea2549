"""The published source of each model and test, and how to cite hydrovol."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version


@dataclass(frozen=True)
class Reference:
    """`authors` are parted by semicolons. `named` is a pattern that stands for `topic`."""

    topic: str
    authors: str
    year: int
    title: str
    where: str
    named: str = ""

    @property
    def citation(self) -> str:
        names = [author.split(",")[0] for author in self.authors.split("; ")]
        return f"{f'{names[0]} et al.' if names[2:] else ' and '.join(names)}, {self.year}"

    def __str__(self) -> str:
        return f"{self.authors.replace(';', ',')} ({self.year}). {self.title}. {self.where}."


_ECONOMETRICS, _JASA = "Journal of Econometrics", "Journal of the American Statistical Association"
_JBES, _JRSS = (
    "Journal of Business & Economic Statistics",
    "Journal of the Royal Statistical Society B",
)
_HETEROSKEDASTICITY = "autoregressive conditional heteroskedasticity"

# fmt: off
MODELS = (
    Reference("SPI", "McKee, T. B.; Doesken, N. J.; Kleist, J.", 1993,
              "The relationship of drought frequency and duration to time scales",
              "Proceedings of the 8th Conference on Applied Climatology, 179–184"),
    Reference("Box-Cox transform", "Box, G. E. P.; Cox, D. R.", 1964,
              "An analysis of transformations", f"{_JRSS}, 26(2), 211–252", "Box-Cox"),
    Reference("ARMA models in hydrology", "Hipel, K. W.; McLeod, A. I.", 1994,
              "Time Series Modelling of Water Resources and Environmental Systems", "Elsevier",
              r"[CS]?ARI?MAX?|AR(?=\()"),
    Reference("GARCH", "Bollerslev, T.", 1986, f"Generalized {_HETEROSKEDASTICITY}",
              f"{_ECONOMETRICS}, 31(3), 307–327"),
    Reference("EGARCH", "Nelson, D. B.", 1991,
              "Conditional heteroskedasticity in asset returns: a new approach",
              "Econometrica, 59(2), 347–370"),
    Reference("TGARCH", "Glosten, L. R.; Jagannathan, R.; Runkle, D. E.", 1993,
              "On the relation between the expected value and the volatility of the nominal "
              "excess return on stocks", "Journal of Finance, 48(5), 1779–1801"),
    Reference("PGARCH", "Ding, Z.; Granger, C. W. J.; Engle, R. F.", 1993,
              "A long memory property of stock market returns and a new model",
              "Journal of Empirical Finance, 1(1), 83–106"),
    Reference("FIGARCH", "Baillie, R. T.; Bollerslev, T.; Mikkelsen, H. O.", 1996,
              f"Fractionally integrated generalized {_HETEROSKEDASTICITY}",
              f"{_ECONOMETRICS}, 74(1), 3–30"),
    Reference("VECH", "Bollerslev, T.; Engle, R. F.; Wooldridge, J. M.", 1988,
              "A capital asset pricing model with time-varying covariances",
              "Journal of Political Economy, 96(1), 116–131"),
    Reference("BEKK", "Engle, R. F.; Kroner, K. F.", 1995,
              "Multivariate simultaneous generalized ARCH", "Econometric Theory, 11(1), 122–150"),
    Reference("CCC", "Bollerslev, T.", 1990,
              "Modelling the coherence in short-run nominal exchange rates: a multivariate "
              "generalized ARCH model", "Review of Economics and Statistics, 72(3), 498–505"),
    Reference("DCC", "Engle, R. F.", 2002,
              "Dynamic conditional correlation: a simple class of multivariate generalized "
              f"{_HETEROSKEDASTICITY} models", f"{_JBES}, 20(3), 339–350", "A?DCC"),
    Reference("ADCC", "Cappiello, L.; Engle, R. F.; Sheppard, K.", 2006,
              "Asymmetric dynamics in the correlations of global equity and bond returns",
              "Journal of Financial Econometrics, 4(4), 537–572"),
    Reference("multivariate GARCH in hydrology", "Modarres, R.; Ouarda, T. B. M. J.", 2013,
              "Modeling rainfall–runoff relationship using multivariate GARCH model",
              "Journal of Hydrology, 499, 1–18", "VECH|BEKK|CCC|A?DCC"),
    Reference("the skewed t law", "Hansen, B. E.", 1994,
              "Autoregressive conditional density estimation",
              "International Economic Review, 35(3), 705–730", "skewed t"),
    Reference("robust standard errors", "Bollerslev, T.; Wooldridge, J. M.", 1992,
              "Quasi-maximum likelihood estimation and inference in dynamic models with "
              "time-varying covariances", "Econometric Reviews, 11(2), 143–172", "sandwich"),
    Reference("the recursion for change points", "Fearnhead, P.", 2006,
              "Exact and efficient Bayesian inference for multiple changepoint problems",
              "Statistics and Computing, 16(2), 203–213", "change-point"),
)
TESTS = (
    Reference("Ljung-Box", "Ljung, G. M.; Box, G. E. P.", 1978,
              "On a measure of lack of fit in time series models", "Biometrika, 65(2), 297–303"),
    Reference("the ARCH test", "Engle, R. F.", 1982,
              "Autoregressive conditional heteroscedasticity with estimates of the variance of "
              "United Kingdom inflation", "Econometrica, 50(4), 987–1007",
              "Engle's (ARCH )?test|Engle (statistic|p-value|by lag)"),
    Reference("sign bias", "Engle, R. F.; Ng, V. K.", 1993,
              "Measuring and testing the impact of news on volatility",
              "Journal of Finance, 48(5), 1749–1778", "[Ss]ign bias"),
    Reference("Jarque-Bera", "Jarque, C. M.; Bera, A. K.", 1980,
              "Efficient tests for normality, homoscedasticity and serial independence of "
              "regression residuals", "Economics Letters, 6(3), 255–259"),
    Reference("BDS", "Brock, W. A.; Dechert, W. D.; Scheinkman, J. A.; LeBaron, B.", 1996,
              "A test for independence based on the correlation dimension",
              "Econometric Reviews, 15(3), 197–235"),
    Reference("ADF", "Dickey, D. A.; Fuller, W. A.", 1979,
              "Distribution of the estimators for autoregressive time series with a unit root",
              f"{_JASA}, 74(366), 427–431"),
    Reference("Phillips-Perron", "Phillips, P. C. B.; Perron, P.", 1988,
              "Testing for a unit root in time series regression", "Biometrika, 75, 335–346"),
    Reference("KPSS", "Kwiatkowski, D.; Phillips, P. C. B.; Schmidt, P.; Shin, Y.", 1992,
              "Testing the null hypothesis of stationarity against the alternative of a unit root",
              f"{_ECONOMETRICS}, 54, 159–178"),
    Reference("Mann-Kendall", "Mann, H. B.", 1945, "Nonparametric tests against trend",
              "Econometrica, 13(3), 245–259"),
    Reference("CRPS", "Gneiting, T.; Raftery, A. E.", 2007,
              "Strictly proper scoring rules, prediction, and estimation",
              f"{_JASA}, 102(477), 359–378"),
    Reference("Diebold-Mariano", "Diebold, F. X.; Mariano, R. S.", 1995,
              "Comparing predictive accuracy", f"{_JBES}, 13(3), 253–263"),
    Reference("the model confidence set", "Hansen, P. R.; Lunde, A.; Nason, J. M.", 2011,
              "The model confidence set", "Econometrica, 79(2), 453–497",
              "[Mm]odel confidence set"),
    Reference("the false discovery rate", "Benjamini, Y.; Hochberg, Y.", 1995,
              "Controlling the false discovery rate: a practical and powerful approach to "
              "multiple testing", f"{_JRSS}, 57(1), 289–300", "Benjamini"),
)
# fmt: on


def sources(methods: str, shown: str) -> list[Reference]:
    """Of the models that a methods paragraph names, and of the tests named there or in `shown`.

    A result may name a model only to suggest it, so models are not sought in `shown`.
    """
    return [
        one
        for listed, text in ((MODELS, methods), (TESTS, f"{methods} {shown}"))
        for one in listed
        if re.search(rf"\b({one.named or one.topic})\b", text)
    ]


def sources_sentence(cited: Iterable[Reference]) -> str:
    listed = "; ".join(f"{one.topic} ({one.citation})" for one in cited)
    return f"Sources: {listed}." if listed else ""


def how_to_cite() -> str:
    return (
        f"The hydrovol authors (2026). hydrovol: a dashboard for hydroclimatic volatility, "
        f"version {version('hydrovol')}. Computer software."
    )
