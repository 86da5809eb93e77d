"""fraglib's fibre structures built again in OpenSeesPy, from their parameters alone."""

import os
import tempfile
from pathlib import Path

import numpy as np

try:
    import openseespy.opensees as ops
except (ImportError, RuntimeError):  # the second is raised when its own libraries are missing
    ops = None


def add_steel(tag, steel):
    if np.isinf(steel.strength):
        ops.uniaxialMaterial("Elastic", tag, steel.modulus)
        return
    shape = steel.hardening, steel.r0, steel.cr1, steel.cr2, *steel.isotropic
    ops.uniaxialMaterial("Steel02", tag, steel.strength, steel.modulus, *shape)


def add_concrete(tag, concrete):
    points = concrete.strength, concrete.peak_strain, concrete.residual, concrete.ultimate_strain
    ops.uniaxialMaterial("Concrete01", tag, *(-float(x) for x in points))


def material_stress(add, material, strain):
    ops.wipe()
    add(1, material)
    ops.testUniaxialMaterial(1)
    stress = []
    for value in strain:
        ops.setStrain(float(value))
        stress.append(ops.getStress())
    return np.array(stress)


class Peer:
    """A built model. `chain` lists the nodes whose relative movement gives the drifts."""

    def __init__(self, chain, heights, pattern, damping, modes=(0, 1)):
        self.chain, self.heights, self.pattern = chain, np.array(heights), pattern
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        omega = np.sqrt(ops.eigen("-fullGenLapack", max(modes) + 1))
        self.periods = 2 * np.pi / omega
        low, high = omega[list(modes)]
        self.rayleigh = 2 * damping * low * high / (low + high), 0, 2 * damping / (low + high), 0
        self._analysis("Static", "LoadControl", 0.1)
        assert ops.analyze(10) == 0
        ops.loadConst("-time", 0.0)

    @staticmethod
    def _analysis(kind, *integrator):
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test("NormDispIncr", 1e-8, 30)
        ops.algorithm("Newton")
        ops.integrator(*integrator)
        ops.analysis(kind)

    def pushover(self, drifts):
        """The base shear at each roof drift of a path that starts from zero."""
        ops.timeSeries("Linear", 2)
        ops.pattern("Plain", 2, 2)
        total = sum(self.pattern.values())
        for node, force in self.pattern.items():
            ops.load(node, force / total, *[0.0] * (ops.getNDF()[0] - 1))
        shear, last = [0.0], None
        for move in np.round(np.diff(drifts) * self.heights.sum(), 12):
            if move != last:
                self._analysis("Static", "DisplacementControl", self.chain[-1], 1, last := move)
            assert ops.analyze(1) == 0
            shear.append(ops.getLoadFactor(2))
        return np.array(shear)

    def shake(self, motion, fibre=None):
        """Drift histories; with `fibre` (element, section, y), its stress and strain too."""
        ops.rayleigh(*self.rayleigh)
        components = [motion.acceleration, motion.orthogonal, motion.vertical]
        for axis, values in enumerate(components[: 1 if ops.getNDM()[0] == 2 else 3], 1):
            if values is not None:
                ops.timeSeries("Path", 10 + axis, "-dt", motion.dt, "-values", *values, 0.0)
                ops.pattern("UniformExcitation", 10 + axis, axis, "-accel", 10 + axis)
        self._analysis("Transient", "Newmark", 0.5, 0.25)
        with tempfile.TemporaryDirectory() as folder:
            nodes, loop = (str(Path(folder) / name) for name in ("nodes", "fibre"))
            digits = "-precision", 9
            ops.recorder("Node", "-file", nodes, *digits, "-node", *self.chain, "-dof", 1, "disp")
            if fibre:
                place = "section", str(fibre[1]), "fiber", str(fibre[2]), "0", "stressStrain"
                ops.recorder("Element", "-file", loop, *digits, "-ele", fibre[0], *place)
            self._advance(motion.acceleration.size - 1, motion.dt)
            ops.wipe()
            drifts = np.diff(np.loadtxt(nodes), axis=1) / self.heights
            return (drifts, np.loadtxt(loop)) if fibre else drifts

    @staticmethod
    def _advance(steps, dt):
        """Whole steps in one call; a step that fails is tried again in sixteen parts."""
        while (done := round(ops.getTime() / dt)) < steps:
            if ops.analyze(steps - done, dt) != 0:
                assert ops.analyze(16, dt / 16) == 0, "OpenSees did not converge"


def start(dimensions):
    ops.wipe()
    ops.logFile(os.devnull, "-noEcho")
    ops.model("basic", "-ndm", dimensions, "-ndf", 3 * (dimensions - 1))
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)


def frame(model):
    start(2)
    add_steel(1, model.steel)
    ops.geomTransf("PDelta" if model.p_delta else "Linear", 1)
    ops.geomTransf("Linear", 2)
    xs, ys = np.cumsum([0, *model.spans]), np.cumsum([0, *model.storeys])
    nodes = 1 + np.arange(xs.size * ys.size).reshape(ys.size, xs.size)
    padded, pattern = np.array([0, *model.spans, 0]), {}
    for (floor, line), node in np.ndenumerate(nodes):
        ops.node(int(node), xs[line], ys[floor])
        if floor:
            mass = model.mass * (padded[line] + padded[line + 1]) / 2
            ops.mass(int(node), mass, 0.0, 0.0)
            pattern[int(node)] = mass * ys[floor]
        else:
            ops.fix(int(node), 1, 1, 1)
    element = 0
    for storey in range(len(model.storeys)):
        below, above = nodes[storey].tolist(), nodes[storey + 1].tolist()
        kinds = (1, model.columns, below, above), (2, model.beams, above[:-1], above[1:])
        for kind, given, starts, ends in kinds:
            s, tag = given[storey] if isinstance(given, tuple) else given, 10 * storey + kind
            sizes = s.depth, s.web, s.width, s.flange, s.web_fibres, s.flange_fibres
            ops.section("WFSection2d", tag, 1, *sizes)
            ops.beamIntegration("Lobatto", tag, tag, model.points)
            for joints in zip(starts, ends, strict=True):
                ops.element("forceBeamColumn", element := element + 1, *joints, kind, tag)
                if kind == 2:
                    ops.eleLoad("-ele", element, "-type", "-beamUniform", -model.load)
    return Peer(nodes[:, 0].tolist(), model.storeys, pattern, model.damping)


def column(model):
    """The fibres are fraglib's own; their layout is tested against closed forms instead."""
    start(3)
    ops.node(1, 0.0, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, model.height)
    ops.fix(1, *[1] * 6)
    ops.mass(2, *[model.mass] * 3, 0.0, 0.0, 0.0)
    groups = model.section.fibres(model.steel, model.concrete)
    for tag, add in enumerate((add_steel, add_concrete, add_concrete), 1):
        add(tag, groups[tag - 1].material)
    ops.section("Fiber", 1, "-GJ", 1e10)
    for tag, (_, areas, offsets) in enumerate(groups, 1):
        for area, y, z in zip(areas, *offsets, strict=True):
            ops.fiber(y, z, area, tag)
    ops.geomTransf("PDelta" if model.p_delta else "Linear", 1, 0.0, 1.0, 0.0)
    ops.beamIntegration("Lobatto", 1, 1, model.points)
    ops.element("forceBeamColumn", 1, 1, 2, 1, 1)
    ops.load(2, 0.0, 0.0, -9.80665 * model.mass, 0.0, 0.0, 0.0)
    return Peer([1, 2], [model.height], {2: 1.0}, model.damping, modes=(0, 2))
