"""A model that is one class and one line in a registry, as the architecture page promises."""

from unittest.mock import patch

import numpy as np
import pytest

from components.forms.spec_form.values import values_of
from models import Spec, fit
from models.comparison import likelihood_ratio
from models.estimation.layout import Slot
from models.garch.family import GarchFamily
from models.garch.variance import VARIANCE_MODELS
from models.garch.variance.base import VarianceModel
from models.garch.variance.constant import OMEGA
from models.garch.variance.forward import Forward
from models.model_names import model_name
from models.registry import MODELS, family_of
from studies.advice.suggestions import suggest
from studies.analyses.fit.sentences import fit_sentences
from tests.models.common_checks import CHECKS, case_of


class LastShock(VarianceModel):
    """h_t = omega + alpha e^2_{t-1}, where an unknown shock counts as 0."""

    title = "LAST"
    summary = "Only the last shock counts."
    settings = ()

    def declare(self):
        self.p, self.q = 1, 0
        self.slots = [OMEGA, Slot("alpha1", 0)]

    def run(self, theta, shocks, record, shape):
        last = np.append(0, shocks[:-1])

        def pull_back(along):
            along_shocks = np.append((2 * theta[1] * along * last)[1:], 0)
            return np.array([along.sum(), along @ last**2]), along_shocks, np.zeros(len(shape))

        return theta[0] + theta[1] * last**2, pull_back

    def start(self, alpha, beta):
        return {"omega": 1 - alpha, "alpha1": alpha}

    def rescale(self, theta, factor):
        return theta * [factor**2, 1]

    def persistence(self, theta, shape):
        return float(theta[1])

    def news_impact(self, theta, shape, shocks, usual, spread):
        return theta[0] + theta[1] * shocks**2

    def forward(self, theta, shape, history):
        class Onwards(Forward):
            def run(self, origin, z):
                variance, last = np.empty(z.shape), np.nan_to_num(self.shocks[origin])
                for t in range(z.shape[1]):
                    variance[:, t] = theta[0] + theta[1] * last**2
                    last = z[:, t] * np.sqrt(variance[:, t])
                return variance

        return Onwards(self, history)

    def equation(self, symbols):
        return symbols.recursion([(symbols.own["alpha1"], f"{symbols.at(symbols.shock, 1)}^2")])


@pytest.fixture(scope="module")
def case():
    # MODELS is filled on import, so here it is filled again.
    with patch.dict(VARIANCE_MODELS, last=LastShock), patch.dict(MODELS, GarchFamily().models()):
        yield case_of("last")


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_it_meets_the_common_checks(case, check):
    check(case)


def test_it_is_named_written_and_warmed_up(case):
    family = family_of(case.spec)
    assert model_name(case.spec) == "ARMA(1,0)-LAST"
    assert any(
        line.startswith("h_{t} =") and line.endswith("e_{t-1}^2")
        for line in family.equations(case.fitted)[0]
    )
    assert "last" in [spec.model for spec in family.warm_up()]


def test_it_has_a_form_and_a_suggestion(case):
    values = values_of(suggest(case.frame, ["a"], "last").spec)
    assert "dist" in values and "order" not in values


def test_it_nests_a_constant_variance(case):
    constant = fit(case.frame, Spec(model="constant", arima=(1, 0, 0)))
    assert likelihood_ratio(constant, case.fitted).rejected


def test_it_serves_within_a_joint_model(case):
    joint = fit(case_of("dcc").frame, Spec(model="dcc", variance=("last", "garch")))
    assert joint.converged and model_name(joint.spec) == "DCC-LAST/GARCH(1,1)"
    assert "half-life" in fit_sentences(joint, {})[-1]
