"""Run by an interpreter that has the OpenQuake engine: its probabilities for NRML files.

Standard input is a JSON list of {"path", "im"}, and the last line of output is the answer.
"""

import json
import sys

import numpy as np
from openquake.hazardlib import imt, nrml
from openquake.risklib import read_nrml

read_nrml.update_validators()
answers = []
for job in json.load(sys.stdin):
    model = nrml.to_python(job["path"])
    (((measure, name), functions),) = model.items()
    found = [f(np.array(job["im"])).tolist() for f in functions.build(model.limitStates)]
    answers.append({"name": name, "measure": imt.from_string(measure).string, "probability": found})
print(json.dumps(answers))
