"""The steel frame against the same model in OpenSeesPy, one core against one."""

from benchmarks.timing import report, timed  # isort: skip

import numpy as np

import fraglib as fl
from tests.oracles import opensees


def compare(case: str, motions: list[fl.motions.Motion]) -> None:
    frame = fl.structures.steel_frame()
    ours, drifts = timed(lambda: [frame(motion)["drift"] for motion in motions], repeats=3)
    theirs, peer = timed(lambda: [np.abs(opensees.frame(frame).shake(m)).max() for m in motions])
    worst = np.abs(np.divide(drifts, peer) - 1).max()
    report(case, ours, theirs, "OpenSeesPy", f"drifts up to {max(peer):.1%}, within {worst:.3%}")


if __name__ == "__main__":
    compare("Steel frame, the study's first 30 motions", list(fl.motions.rezaeian(30, seed=1)))
    compare("Steel frame, a strongly yielding record", [fl.motions.recorded()[0].scaled(2.5)])
