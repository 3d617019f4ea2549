"""Every registered model meets the common checks."""

import pytest

from models.registry import MODELS
from tests.models.common_checks import CHECKS, case_of


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
@pytest.mark.parametrize("model", MODELS)
def test_common_check(model, check):
    check(case_of(model))
