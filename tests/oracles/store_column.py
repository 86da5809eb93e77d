"""Store OpenSeesPy's results for the column: python -m tests.oracles.store_column"""

from dataclasses import replace
from pathlib import Path

import numpy as np

import fraglib as fl
from tests.oracles import opensees

STORE = Path(__file__).with_name("column.npz")


def motions():
    """Twenty pairs from elastic to far past yield; every fourth gets a made-up vertical."""
    pairs = fl.motions.join_components(fl.motions.recorded())
    short = sorted(pairs, key=lambda motion: motion.acceleration.size)[:20]
    scaled = [motion.scaled(x) for motion, x in zip(short, np.geomspace(2, 0.02, 20), strict=True)]
    return [m if k % 4 else replace(m, vertical=m.orthogonal / 2) for k, m in enumerate(scaled)]


def cyclic_path():
    return fl.structures.bridge_column().pushover([0.02, -0.03, 0.05])


if __name__ == "__main__":
    column = fl.structures.bridge_column()
    np.savez_compressed(
        STORE,
        periods=opensees.column(column).periods,
        base_shear=opensees.column(column).pushover(cyclic_path().drift),
        peaks=[np.abs(opensees.column(column).shake(motion)).max() for motion in motions()],
    )
