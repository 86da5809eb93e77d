"""The fibre structures against the same models in OpenSeesPy, one core against one."""

from benchmarks.timing import report, timed  # isort: skip

import numpy as np

import fraglib as fl
from fraglib.structures.fibre_model import FibreModel
from fraglib.structures.frame import Frame
from tests.oracles import opensees


def compare(case: str, model: FibreModel, motions: list[fl.motions.Motion]) -> None:
    build = opensees.frame if isinstance(model, Frame) else opensees.column
    ours, drifts = timed(lambda: [model(motion)["drift"] for motion in motions], repeats=3)
    theirs, peer = timed(lambda: [np.abs(build(model).shake(m)).max() for m in motions])
    worst = np.abs(np.divide(drifts, peer) - 1).max()
    report(case, ours, theirs, "OpenSeesPy", f"drifts up to {max(peer):.1%}, within {worst:.3%}")


if __name__ == "__main__":
    frame, column = fl.structures.steel_frame(), fl.structures.bridge_column()
    records, synthetic = fl.motions.recorded(), list(fl.motions.rezaeian(30, seed=1))
    compare("Steel frame, the study's first 30 motions", frame, synthetic)
    compare("Steel frame, a strongly yielding record", frame, [records[0].scaled(2.5)])
    compare("Bridge column, five record pairs", column, fl.motions.join_components(records[:10]))
