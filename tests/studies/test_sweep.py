import pandas as pd
import pytest

import fraglib as fl
from fraglib.cli import main
from fraglib.cli.sweep import parse_grid

NOTEBOOK = """
# %% tags=["parameters"]
scale = "paper"
seed = 1
out = "results"
top = 1.0
bottom = 1
log = ""

# %%
import fraglib as fl

study = fl.studies.Study("quotient", globals())
with open(log + ".txt", "a") as file:
    print(top, bottom, file=file)
study.record("Sum", "quotient", top / bottom)
study.scorecard()
"""


@pytest.fixture
def notebook(tmp_path):
    (path := tmp_path / "mine.py").write_text(NOTEBOOK)
    return path


def test_a_sweep_survives_a_failure_and_resumes(notebook, tmp_path, capsys):
    log, out = tmp_path / "log.txt", tmp_path / "out"
    command = ["sweep", str(notebook), "--grid", "top=-3e-7", "--out", str(out)]
    command += ["-p", "log", str(tmp_path / "log")]
    assert main([*command, "--grid", "bottom=0,2"]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err
    table = pd.read_csv(out / "sweep.csv")
    assert table["status"].tolist() == ["failed", "ok"] and table["bottom"].tolist() == [0, 2]
    assert "division by zero" in table["error"][0]
    assert (out / table["folder"][0] / "mine.failed.ipynb").exists()

    log.unlink()
    assert main([*command, "--grid", "bottom=2,4"]) == 0
    assert log.read_text() == "-3e-07 4\n"
    assert pd.read_csv(out / "sweep.csv")["Sum: quotient"].tolist() == [-1.5e-7, -0.75e-7]

    notebook.write_text(NOTEBOOK.replace("top / bottom", "top * bottom"))
    assert main([*command, "--grid", "bottom=2"]) == 0
    assert pd.read_csv(out / "sweep.csv")["Sum: quotient"].tolist() == [-6e-7]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"botom": [1]}, "did you mean 'bottom'"),
        ({"bottom": ["1", "two"]}, "takes a value like 1"),
        ({"bottom": []}, "one or more values"),
        ({"bottom": [1, 1]}, "twice"),
        ({"out": ["x"]}, "output folder"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_runs(notebook, tmp_path, grid, message):
    with pytest.raises(fl.InputError, match=message):
        fl.studies.sweep(notebook, grid, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_commas_inside_brackets_stay_with_their_value():
    grid = parse_grid(["t=[0.01, 0.02],[0.03]", "im = pga, sa(1,0.02)"])
    assert grid == {"t": ["[0.01, 0.02]", "[0.03]"], "im": ["pga", "sa(1,0.02)"]}
    for entry in ("seed", "seed=1,,2", "t=[1,2"):
        with pytest.raises(fl.InputError, match="NAME=V1,V2"):
            parse_grid([entry])


def test_a_run_never_overwrites_its_own_notebook(notebook):
    with pytest.raises(fl.InputError, match="would overwrite"):
        fl.studies.reproduce([notebook], out=notebook.parent)
