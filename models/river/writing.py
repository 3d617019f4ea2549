"""A model of rain or of a river, in words and in equations."""

from models.river.parts import Part
from models.river.result import RiverFit
from models.river.suitability import roles
from models.spec import Spec


def model_name(spec: Spec) -> str:
    regressors = " and ".join(dict.fromkeys(one.name for one in spec.regressors))
    return f"{spec.model.capitalize()} model" + f", with {regressors}" * bool(regressors)


def description(spec: Spec) -> str:
    has_rain, has_flow = roles(spec)
    halves = []
    if has_rain:
        halves.append(
            f"the square root of {spec.series[0]} follows a light or a heavy regime, cut off at "
            "zero, given the last amounts, the wetness of recent weeks and the season"
        )
    if has_flow:
        regimes = "a recession or a rise" if has_rain else "a recession, a rise or a flood"
        rain = f", the step's own and earlier {spec.series[0]}" * has_rain
        halves.append(
            f"each step in the cube root of {spec.series[-1]} is {regimes}, given the level, "
            f"recent rises and falls{rain} and the season"
        )
    regressors = ", ".join(dict.fromkeys(one.label for one in spec.regressors))
    further = f", with {regressors} in the state" * bool(regressors)
    return f"hydrovol's {spec.model} model{further}: {'; and '.join(halves)}."


def method_notes(spec: Spec) -> list[str]:
    notes = [
        "Each regime is a logistic law. Its chance, centre and scale depend on the state, and "
        "the scale also on a bounded memory of recent surprises.",
        "Each value is scored by the chance of the interval that the gauge would record as it, "
        "and the coefficients carry a ridge penalty, so the likelihood does not compare with that "
        "of other models.",
        "Residuals are the normal quantiles of the randomised probability integral transform.",
        "Standard errors come from the outer product of the gradients, with the penalty.",
    ]
    if len(spec.series) > 1:
        notes.append(
            f"Variances, covariance and correlation are given the past alone, by summing over the "
            f"law of {spec.series[0]}, and are in the data's own units."
        )
    return notes


def remedies(spec: Spec) -> dict[str, str]:
    has_rain, has_flow = roles(spec)
    missing = "A climate index as a regressor" if not has_flow else "Temperature, if snow matters"
    missing = missing if has_rain else "Add the catchment's rain"
    return {
        "No autocorrelation is left": f"{missing}; or a longer time step",
        "No ARCH effect is left": "Look for a change of gauge or of regulation, on the Change page",
        "No asymmetry is left": missing,
        "The shocks are normal": "See which tail strays in the QQ plot, and check those values",
        "The band holds 95 %": "Run the backtest before relying on the band",
    }


def equations(fit: RiverFit) -> tuple[list[str], str]:
    lines, names = [], []
    if rain := fit.model.rain:
        lines += [
            rf"\sqrt{{P_t / {rain.gauge.unit:.4g}}} = \max(e^P_t,\ 0)",
            *_mixture(rain, "P"),
        ]
        names.append(f"P is {fit.series[0]}")
    if flow := fit.model.flow:
        lines += [
            rf"y_t = (Q_t / {flow.gauge.unit:.4g} + {flow.gauge.offset:g})^{{1/3}},\quad "
            rf"y_t = \max(y_{{t-1}} + {flow.catchment.step:.3g}\, e^Q_t,\ {flow.gauge.zero:.3g})",
            *_mixture(flow, "Q"),
        ]
        names.append(f"Q is {fit.series[-1]}")
    lines += [
        r"\pi_k \propto \exp(g_k' x_t),\quad s_k = S(b_k' x_t + h_t),\quad "
        r"m_k = a_k' x_t + \lambda_k S(b_k' x_t)"
    ]
    legend = (
        f"{', and '.join(names)}. x is the state, S an exponential with a floor and a ceiling, h "
        "the memory of surprises, and u an outcome's place in its own law, from 0 to 1. In the "
        "table of coefficients, a is “centre”, b “scale”, g “odds” and λ “lean”."
    )
    return lines, legend


def _mixture(part: Part, symbol: str) -> list[str]:
    law = part.law
    return [
        rf"e^{symbol}_t \sim \sum_{{k=1}}^{{{len(law.lean)}}} \pi_k\, "
        r"\mathrm{Logistic}(m_k, s_k)",
        rf"h^{symbol}_{{t+1}} = {law.beta:.3f}\, h^{symbol}_t + {law.alpha:.3f}\, "
        rf"\left(12\, (u^{symbol}_t - 1/2)^2 - 1\right)",
    ]
