"""CPU time and peak memory of `hydrovol inspect` on one point, and on all, of a 50 MB grid.

uv run python benchmarks/netcdf.py      (on Linux)
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

FORMS = {
    "classic": ("scipy", {}),
    "NetCDF-4, a deflated chunk a day": ("h5netcdf", {"zlib": True, "chunksizes": (1, 35, 35)}),
}
PLACES = {"point": ["--point", "50,10"], "whole box": ["--box", "40,60,0,20"]}


def write(path: Path, form: str) -> None:
    """Thirty years of days on 35 by 35 cells."""
    import numpy as np
    import xarray as xr

    days = xr.date_range("1981", periods=10_957)
    rain = np.random.default_rng(0).gamma(0.5, 5, (len(days), 35, 35)).astype("float32")
    axes = {"time": days, "lat": np.linspace(40, 60, 35), "lon": np.linspace(0, 20, 35)}
    engine, encoding = FORMS[form]
    xr.DataArray(rain, axes, name="pr").to_netcdf(path, engine=engine, encoding={"pr": encoding})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.nc")
        for form in FORMS:
            # In a process of its own, as a child's peak memory starts from its parent's.
            writer = multiprocessing.Process(target=write, args=(path, form))
            writer.start()
            writer.join()
            for place, flags in PLACES.items():
                command = [sys.executable, "-m", "hydrovol", "inspect", path, *flags]
                child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
                _, status, used = os.wait4(child.pid, 0)
                assert status == 0
                print(
                    f"{form}, {path.stat().st_size / 1e6:.0f} MB, {place}: "
                    f"{used.ru_utime + used.ru_stime:.1f} s, {used.ru_maxrss / 1000:.0f} MB"
                )


if __name__ == "__main__":
    main()
