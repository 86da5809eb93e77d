"""Run every benchmark, each in a process of its own: `python -m benchmarks`."""

import subprocess
import sys
from pathlib import Path

for script in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if script.stem != "timing":
        subprocess.run([sys.executable, "-m", f"benchmarks.{script.stem}"], check=True)
