"""Spectra at 100 periods against eqsig, and the cost of every intensity measure together."""

from benchmarks.timing import report, timed  # isort: skip

import numpy as np
from eqsig.sdof import pseudo_response_spectra

from fraglib.motions import recorded, spectrum
from fraglib.motions.measures import MEASURES, parse_measure

MOTIONS = list(recorded()[::4])


def compare(shortest: float, longest: float) -> None:
    """eqsig takes its quickest route, which reads the response at the samples only."""
    periods = np.geomspace(shortest, longest, 100)
    ours, found = timed(lambda: [spectrum(motion, periods) for motion in MOTIONS], 10)
    theirs, expected = timed(
        lambda: [pseudo_response_spectra(m.acceleration, m.dt, periods, 0.05)[2] for m in MOTIONS],
        3,
    )
    resolved = np.array([periods >= 32 * motion.dt for motion in MOTIONS])
    gap = np.abs(np.divide(found, expected) - 1)[resolved].max()
    case = f"{len(MOTIONS)} spectra of 100 periods, {shortest:g} to {longest:g} s"
    report(case, ours, theirs, "eqsig", f"within {gap:.0e} at periods of 32 steps or more")


def main() -> None:
    compare(0.05, 5)
    compare(0.01, 10)
    names = [name for name in MEASURES if name not in ("sa", "sa_avg")] + ["sa_avg(0.1, 1)"]
    names += [f"sa({period})" for period in np.geomspace(0.05, 5, 26)]
    functions = [parse_measure(name) for name in names]
    seconds, _ = timed(lambda: [f(motion) for motion in MOTIONS for f in functions], 5)
    print(f"{len(functions)} measures: {1000 * seconds / len(MOTIONS):.2g} ms a record")


if __name__ == "__main__":
    main()
