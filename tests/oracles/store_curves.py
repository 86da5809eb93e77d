"""One small example of everything that can be saved, and what each must give when loaded.

`python -m tests.oracles.store_curves` stores the examples that tests/fragility/saved/ lacks.
It never rewrites one: those files stand for what users have saved.
"""

from pathlib import Path

import numpy as np

from fraglib import fragility as fr
from fraglib.fragility.clustering.clustered import clusters
from fraglib.fragility.evolution.density import FragilitySurface
from fraglib.fragility.exports import storage
from fraglib.fragility.interpolated import Interpolated
from fraglib.fragility.intervals import BinomialBand, binomial_band
from fraglib.fragility.nonparametric.shrinkage import shrinkage
from fraglib.fragility.nonparametric.stripes import fractions
from fraglib.fragility.parametric.capacities import kaplan_meier
from fraglib.fragility.parametric.demand_models import DemandModel
from fraglib.fragility.risk.hazard_curve import Hazard, power_law
from fraglib.fragility.risk.rates import Risk, annual_rate
from fraglib.fragility.surfaces.surface import Surface, fit_surface

FOLDER = Path(__file__).parents[1] / "fragility" / "saved"
IM = np.array([0.5, 0.8, 1.0, 1.3, 2.0])


def examples():
    random = np.random.default_rng(4)
    im, other, scatter = random.lognormal(0, [[0.6], [0.4], [0.5]], (3, 40)).round(2)
    demand, table = im * other * scatter, {"pga": im, "pgv": im * other}
    collapsing = np.where(demand > 2.5, np.inf, demand)
    levels, records = np.tile(IM, 8), np.repeat(np.arange(8), 5)
    histories = IM[:, None, None] * scatter[:4, None] * np.linspace(0, 1, 3)
    in_time = fr.fragility_surface(IM, histories, dt=1, threshold=1, cells=20)
    local = fit_surface(table, demand, threshold=1, model="kernel", bandwidth=0.5)
    band = fr.bootstrap(fr.mle, im, demand, threshold=1, resamples=3)
    return {
        "band": band,
        "binned": fr.bmcs(im, collapsing, threshold=1, rescale=False),
        "binomial-band": binomial_band(fractions(IM, [0, 1, 4, 3, 8], 8), interval="exact"),
        "clustered": clusters(im, demand, threshold=1, count=4),
        "demand-model": fr.demand_model(im, demand),
        "hazard": power_law(1e-4, 2.5),
        "joined": fr.Curve("pma", Interpolated(IM, IM / 2, span=(0.4, 3.0)), (0.4, 3.0)),
        "kernel": fr.kde(im, collapsing, threshold=1, bandwidth=[[0.1, 0.05], [0.05, 0.1]]),
        "levelled": in_time.curve,
        "local-share": local,
        "lognormal": fr.lognormal(1.1, 0.4),
        "plane": fit_surface(table, demand, threshold=1),
        "posterior": fr.bayes(im, demand, threshold=1),
        "risk": annual_rate(band, power_law(1e-4, 2.5)),
        "shares": fractions(IM, [0, 1, 4, 3, 8], 8),
        "shrinkage": shrinkage(im, collapsing, threshold=1),
        "slice": local.slice("pga"),
        "average": local.averaged("pga"),
        "steps": kaplan_meier(levels, levels * scatter[records], records, threshold=1),
        "time-surface": in_time,
        "with-collapse": fr.regression(im, collapsing, threshold=1),
    }


def answers(example):
    """Some numbers that depend on all that matters in an example."""
    match example:
        case fr.Curve() | fr.Band() | BinomialBand() | Hazard() | DemandModel():
            return np.ravel(example(IM))
        case Surface():
            points = {"pga": IM, "pgv": IM[::-1]}
            return np.append(example(points), example.covers(points))
        case FragilitySurface():
            return example.probability.ravel()
        case Risk():
            return np.array([example.rate, example.outside, *example.interval])


if __name__ == "__main__":
    for name, example in examples().items():
        path = FOLDER / f"v{storage.VERSION}-{name}.json"
        if not path.exists():
            storage.save(path, {"example": example, "answers": answers(example).tolist()})
