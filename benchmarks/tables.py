"""Time and memory of `fraglib fit` on a cloud, with every method and its band, as rows grow."""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import benchmarks.timing  # noqa: F401  (keeps the commands below to one thread)

# isort: split
import numpy as np
import pandas as pd

with tempfile.TemporaryDirectory() as scratch:
    path = Path(scratch) / "runs.csv"
    for rows in (1_000, 100_000, 1_000_000):
        random = np.random.default_rng(1)
        pga = random.lognormal(-0.7, 0.7, rows)
        drift = 0.02 * pga * random.lognormal(0, 0.4, rows)
        pd.DataFrame({"pga": pga, "drift": drift}).to_csv(path, index=False)
        command = [sys.executable, "-m", "fraglib", "fit", str(path), "--im", "pga", "--json"]
        command += ["--edp", "drift", "--threshold", "0.01"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        curves = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))["curves"]
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        megabytes = after.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        error = max(abs(curve["median"] / 0.5 - 1) for curve in curves)
        print(
            f"fit, {rows:,} rows: {seconds:.1f} s, {megabytes:.0f} MB; "
            f"{len(curves)} medians within {error:.1%} of the truth"
        )
