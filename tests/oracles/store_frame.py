"""Store OpenSeesPy's results for use where it will not load: python -m tests.oracles.store_frame"""

from pathlib import Path

import numpy as np

import fraglib as fl
from tests.oracles import opensees

STORE = Path(__file__).with_name("frame.npz")


def motions():
    """Fifteen records and fifteen synthetic motions, from elastic to far past yield."""
    short = [m for m in fl.motions.recorded() if m.acceleration.size <= 3000]
    recorded = [m.scaled(x) for m, x in zip(short, np.geomspace(0.2, 4, 15), strict=False)]
    synthetic = [
        fl.motions.rezaeian(15, seed=7, arias=arias, duration=8.0, mid_time=6.0)[k]
        for k, arias in enumerate(np.geomspace(0.1, 120, 15))
    ]
    return recorded + synthetic


def loop_motion():
    return fl.motions.recorded()[2].scaled(2)


def cyclic_path():
    return fl.structures.steel_frame().pushover([0.02, -0.03, 0.04], step=2e-4)


if __name__ == "__main__":
    frame = fl.structures.steel_frame()
    drifts, loop = opensees.frame(frame).shake(loop_motion(), fibre=(1, 1, -0.167))
    np.savez_compressed(
        STORE,
        periods=opensees.frame(frame).periods,
        base_shear=opensees.frame(frame).pushover(cyclic_path().drift),
        peaks=[np.abs(opensees.frame(frame).shake(motion)).max() for motion in motions()],
        drifts=drifts.astype("f4"),
        loop=loop.astype("f4"),
    )
