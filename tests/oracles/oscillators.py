"""The oscillators' equations handed to SciPy's adaptive integrators, and to OpenSeesPy."""

import numpy as np
from scipy.integrate import odeint, solve_ivp

from fraglib.units import G
from tests.oracles.opensees import ops

NEWMARK = ("Newmark", 0.5, 0.25)


def _ground(motion):
    values, dt, last = motion.acceleration.tolist(), motion.dt, motion.acceleration.size - 2

    def ground(t):
        k = min(int(t / dt), last)
        return values[k] + (t / dt - k) * (values[k + 1] - values[k])

    return ground


def scipy_bouc_wen(model, motion, tolerance=1e-8):
    ground, k, c = _ground(motion), model.omega**2, 2 * model.damping * model.omega
    alpha, c1, c2, c3, n = model.hardening, model.c1, model.c2, model.c3, model.exponent

    def rates(state, t):
        x, v, w = state.tolist()
        hysteresis = c1 * v - c2 * abs(v) * abs(w) ** (n - 1) * w - c3 * v * abs(w) ** n
        return v, -ground(t) - c * v - k * (alpha * x + (1 - alpha) * w), hysteresis

    options = {"rtol": tolerance, "atol": tolerance / 100, "mxstep": 10**5}
    return odeint(rates, [0, 0, 0], motion.time, **options)[:, 0]


def scipy_coulomb(model, motion):
    """The sign of the velocity is a steep ramp here, which needs no logic of sticking."""
    ground, k, grip = _ground(motion), model.omega**2, model.friction * G

    def rates(t, state):
        x, v = state.tolist()
        return v, -ground(t) - k * x - grip * min(max(v / 1e-6, -1), 1)

    options = {"t_eval": motion.time, "rtol": 1e-7, "atol": 1e-10, "max_step": motion.dt}
    return solve_ivp(rates, (0, motion.time[-1]), [0, 0], "LSODA", **options).y[0]


def opensees_bouc_wen(model, motion, pieces, envelope):
    """The peak displacement, through a recorder that writes the file `envelope`."""
    law = model.hardening, model.omega**2, model.exponent, model.c3, model.c2, model.c1
    viscous = 2 * model.damping * model.omega
    return _opensees_peak(("BoucWen", *law, 0.0, 0.0, 0.0), viscous, motion, pieces, envelope)


def _opensees_peak(law, viscous, motion, pieces, envelope, integrator=NEWMARK):
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial(law[0], 1, *law[1:])
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(viscous, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", motion.dt, "-values", *motion.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.recorder("EnvelopeNode", "-file", str(envelope), "-node", 2, "-dof", 1, "disp")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-7, 30)
    ops.algorithm("Newton" if integrator == NEWMARK else "Linear")
    ops.integrator(*integrator)
    ops.analysis("Transient")
    assert ops.analyze(pieces * (motion.acceleration.size - 1), motion.dt / pieces) == 0
    ops.wipe()
    return float(np.loadtxt(envelope)[-1])


def opensees_bilinear(model, motion, pieces, envelope, integrator=NEWMARK):
    """The peak displacement on a Steel01 spring. An explicit `integrator` needs no iterations."""
    omega = 2 * np.pi * model.frequency
    law = "Steel01", omega**2 * model.yield_displacement, omega**2, model.hardening
    return _opensees_peak(law, 2 * model.damping * omega, motion, pieces, envelope, integrator)
