import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[1] / "data"


def pytest_configure():
    # For the test processes, whose BLAS threads would only fight each other for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def outside_data():
    """The folder of other people's files, which the project may not ship."""
    folder = os.environ.get("HYDROVOL_TEST_DATA")
    if not folder:
        pytest.skip("Set HYDROVOL_TEST_DATA to the folder of reference, catchment and agency files")
    return Path(folder)


@pytest.fixture(scope="session")
def lacking():
    """Skips a test for want of a program; or fails it in CI, which installs them all."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def needs(lacking):
    return lambda program: shutil.which(program) or lacking(f"This test needs {program}.")


@pytest.fixture(scope="session")
def example():
    """Loads a shipped example by name, without going through the reader."""
    return lambda name: pd.read_csv(EXAMPLES / f"{name}.csv", index_col=0, parse_dates=True)


@pytest.fixture(scope="session")
def fulda(example):
    return example("fulda")
