"""Run by an interpreter that has pelicun: the shares of damage that its own assessment gives.

Standard input is a JSON list of {"path", "name", "demand", "unit", "im", "states"}, and the last
line of output is the answer. Each intensity is the demand on one storey, with one component.
"""

import json
import sys

import numpy as np
import pandas as pd
from pelicun.assessment import Assessment

DRAWS = 20_000

answers = []
for job in json.load(sys.stdin):
    assessment = Assessment({"PrintLog": False, "Seed": 1})
    storeys = [str(k + 1) for k in range(len(job["im"]))]
    demands = pd.DataFrame(
        [[job["unit"]] * len(storeys), *[job["im"]] * DRAWS],
        index=["Units", *range(DRAWS)],
        columns=pd.MultiIndex.from_product([[job["demand"]], storeys, ["1"]]),
    )
    assessment.demand.load_sample(demands)
    assessment.stories = len(storeys)
    component = {"Units": "ea", "Location": "all", "Direction": "1", "Theta_0": "1"}
    assessment.asset.load_cmp_model({"marginals": pd.DataFrame(component, index=[job["name"]])})
    assessment.asset.generate_cmp_sample(DRAWS)
    assessment.damage.load_model_parameters([job["path"]], {job["name"]})
    assessment.damage.calculate()
    shares = assessment.damage.ds_model.sample.mean()
    storey, state = (shares.index.get_level_values(level) for level in ("loc", "ds"))
    reached = [
        [float(np.sum(shares[(storey == s) & (state.astype(int) > k)])) for s in storeys]
        for k in range(job["states"])
    ]
    answers.append({"probability": reached})
print(json.dumps(answers))
