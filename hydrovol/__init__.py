"""The `hydrovol` command."""

import os
import sys
from pathlib import Path


def main() -> None:
    # A wheel nests the other source folders in _app; in a checkout they stand beside this one.
    nested = Path(__file__).parent / "_app"
    root = str(nested if nested.is_dir() else nested.parents[1])
    sys.path.insert(0, root)
    # Python 3.11's fork server preloads modules without looking at its parent's sys.path.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [root, os.getenv("PYTHONPATH")]))
    # Work is spread over processes, and a BLAS with threads of its own cannot be forked safely.
    for library in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ.setdefault(f"{library}_THREADS", "1")

    from hydrovol.cli import run

    sys.exit(run(sys.argv[1:]))
