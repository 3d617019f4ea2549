"""The suggestion for GARCH on daily flow."""

import numpy as np
import pytest

from models import fit
from studies.advice.suggestions import suggest


@pytest.mark.parametrize("columns", [["flow"], ["rain", "flow", "tmax"]])
def test_its_residuals_are_sound(fulda, columns):
    found = suggest(fulda[columns], ["flow"], "garch")
    fitted = fit(fulda, found.spec)
    assert fitted.converged and "with sound residuals" in found.reason
    assert abs(np.nanmean(fitted.standardised_residuals)) < 0.15
    assert 1 / 1.2 < np.nanstd(fitted.standardised_residuals) < 1.2
    assert set(found.spec.columns) == set(columns) - {"tmax"}
    # Without its rain, no candidate keeps the Fulda's level, and the reason must say so.
    assert ("use the river model" in found.reason) == (columns == ["flow"])


def test_a_constant_variance_is_not_put_to_trial(fulda):
    spec = suggest(fulda, ["flow"], "constant").spec
    assert (spec.transform, spec.variance_by, spec.columns) == ("log", "none", ("flow",))
