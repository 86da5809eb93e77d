"""The elastic masonry house built again in OpenSeesPy, with stiff beams for its rigid zones."""

from itertools import count

import numpy as np

from tests.oracles.opensees import ops, start


def elastic_wall(house):
    """The first wall alone. Returns the nodes that carry the sway of its floors."""
    start(2)
    ops.geomTransf("Linear", 1)
    wall, masonry, t, tags = house.walls[0], house.masonry, house.thickness, count(1)
    levels = [0, *house.floors]

    def node(x, y):
        ops.node(tag := next(tags), float(x), float(y))
        return tag

    def beam(first, second, depth, axial=1.0):
        sizes = axial * depth * t, t * depth**3 / 12, depth * t / 1.2
        moduli = masonry.modulus, masonry.shear_modulus
        ops.element("ElasticTimoshenkoBeam", next(tags), first, second, *moduli, *sizes, 1)

    def arm(joint, x, y):
        if np.allclose(ops.nodeCoord(joint), (x, y)):
            return joint
        end = node(x, y)
        ops.element("elasticBeamColumn", next(tags), joint, end, 1.0, 1e16, 1.0, 1)
        return end

    edges = np.cumsum([0, *np.add(wall.piers, wall.opening)])[:-1]
    axes = edges + np.divide(wall.piers, 2)
    joints = [[node(x, y) for x in axes] for y in levels]
    for joint in joints[0]:
        ops.fix(joint, 1, 1, 1)
    cuts = np.array([0, *(edges[1:] - wall.opening / 2), edges[-1] + wall.piers[-1]])
    bands = [*np.add(levels[1:], levels[:-1]) / 2, house.height]
    for k, row in enumerate(joints[1:]):
        heights = np.linspace(bands[k], bands[k + 1], 20001)
        voids = sum(
            (heights > a) & (heights < b) for a, b in zip(wall.sills, wall.heads, strict=True)
        )
        band = bands[k + 1] - bands[k]
        for j, (joint, x, width) in enumerate(zip(row, axes, wall.piers, strict=True)):
            strip = cuts[j + 1] - cuts[j]
            own = masonry.density * t * band * (strip - voids.mean() * (strip - width))
            mass = own + house.floor_load / 9.80665 * strip / cuts[-1]
            ops.mass(joint, mass, mass, (mass * strip**2 + own * band**2) / 12)
            foot = arm(joints[k][j], x, (levels[k] + wall.sills[k]) / 2)
            beam(foot, arm(joint, x, (wall.heads[k] + levels[k + 1]) / 2), width)
            if j:
                ops.equalDOF(row[0], joint, 1)
                ends = (
                    arm(row[j - 1], edges[j] - wall.opening, levels[k + 1]),
                    arm(joint, edges[j], levels[k + 1]),
                )
                beam(*ends, [*wall.sills, house.height][k + 1] - wall.heads[k])
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    return [row[0] for row in joints[1:]]


def periods(house, number):
    elastic_wall(house)
    return 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", number))


def roof_history(house, motion, rayleigh, parts):
    roof = elastic_wall(house)[-1]
    ops.rayleigh(rayleigh[0], 0, rayleigh[1], 0)
    ops.timeSeries("Path", 2, "-dt", motion.dt, "-values", *motion.acceleration, 0.0)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    history = [0.0]
    for _ in motion.acceleration[1:]:
        assert ops.analyze(parts, motion.dt / parts) == 0
        history.append(ops.nodeDisp(roof, 1))
    return np.array(history)
