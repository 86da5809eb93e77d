import math
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fraglib as fl
from fraglib import tables
from fraglib.cli import main
from fraglib.fragility.exports.storage import load
from fraglib.text import csv_text

pytestmark = pytest.mark.filterwarnings("ignore::fraglib.FragilityWarning")
COLUMNS = "--im", "pga", "--edp", "drift"


@pytest.fixture
def save(tmp_path):
    def write(frame):
        (tmp_path / "runs.csv").write_text(csv_text(frame))
        return tmp_path / "runs.csv"

    return write


def by_method(document, state="DS1"):
    return {curve["method"]: curve for curve in document["curves"] if curve["state"] == state}


def test_every_method_finds_a_known_curve(cloud, save, fit):
    document = fit(save(cloud), *COLUMNS, "--threshold", "1%", "--resamples", 40)
    curves = by_method(document)
    assert list(curves) == ["mle", "regression", "bmcs", "kde", "clusters", "shrinkage", "shrunk"]
    for curve in curves.values():
        assert curve["threshold"] == 0.01 and curve["median"] == pytest.approx(0.5, rel=0.2)
        assert np.interp(0.75, curve["im"], curve["probability"]) == pytest.approx(0.84, abs=0.15)
        assert np.all(np.less_equal(curve["lower"], curve["upper"]))
    assert curves["mle"]["median_lower"] < 0.5 < curves["mle"]["median_upper"]
    assert document["states"][0]["recommended"] == "shrunk"


def test_outcomes_counts_and_demands_agree(cloud, save, fit):
    cloud["pga"] = np.exp(np.round(np.log(cloud["pga"]) * 2) / 2)
    cloud["result"] = np.where(cloud["drift"] >= 0.01, "Fail", "pass")
    counts = cloud.groupby("pga")["drift"].agg(k=lambda d: (d >= 0.01).sum(), n="size")
    documents = [
        fit(save(cloud), *COLUMNS, "--threshold", 0.01),
        fit(save(cloud), "--im", "pga", "--failures", "result"),
        fit(save(counts.reset_index()), "--im", "pga", "--failures", "k", "--trials", "n"),
    ]
    assert [d["table"]["layout"] for d in documents] == ["stripes", "counts", "counts"]
    for method in ("mle", "fractions"):
        first, *others = ([c for c in d["curves"] if c["method"] == method] for d in documents)
        for (other,) in others:
            assert other["probability"] == pytest.approx(first[0]["probability"], abs=1e-7)


def test_long_and_wide_incremental_analyses_give_the_records_capacities(save, fit):
    capacity, levels = np.random.default_rng(1).lognormal(0, 0.4, 30), np.arange(13) / 3
    wide = pd.DataFrame(0.01 * levels[:, None] / capacity).add_prefix("GM").assign(pga=levels)
    long = wide.melt("pga", var_name="record", value_name="drift").sample(frac=1, random_state=0)
    for frame, options in ((wide, ("--im", "pga", "--wide")), (long, COLUMNS)):
        document = fit(save(frame), *options, "--threshold", 0.01, "--resamples", 40)
        curve, logs = by_method(document)["ida"], np.log(capacity)
        assert curve["median"] == pytest.approx(math.exp(logs.mean()))
        assert curve["dispersion"] == pytest.approx(logs.std())
        assert by_method(document)["kaplan-meier"]["upper"][0] > 0.1  # where nothing has failed
        width = math.log(curve["median_upper"] / curve["median_lower"])
        assert 1 < width / (3.92 * logs.std() / math.sqrt(30)) < 2


@pytest.mark.parametrize("policy", ["drop", "fail", "survive"])
def test_a_simulated_table_goes_straight_in(policy, cloud, save, fit):
    cloud["status"], cloud["motion"] = "ok", [f"=m{k}" for k in cloud.index]
    cloud.loc[cloud["drift"] > 0.04, ["status", "drift"]] = "collapsed", math.inf
    cloud.loc[:9, ["status", "drift"]] = "not_converged", math.nan
    expected = fl.fragility.mle(cloud["pga"], cloud["drift"], threshold=0.01, not_converged=policy)
    options = *COLUMNS, "--threshold", 0.01
    assert "10 of 300 runs did not converge" in fit(save(cloud), *options)
    last_values = cloud.assign(drift=np.nan_to_num(cloud["drift"], nan=1e-4, posinf=1e-4))
    for frame in (cloud, last_values):
        document = fit(save(frame), *options, "--not-converged", policy)
        assert by_method(document)["mle"]["median"] == pytest.approx(expected.median)
        assert sum("10 of 300" in warning for warning in document["warnings"]) == 1


def test_a_threshold_in_the_wrong_unit_is_flagged(cloud, save, fit):
    document = fit(save(cloud), *COLUMNS, "--threshold", 1.5)
    assert "give 0.015" in document["warnings"][0] and not document["states"][0]["recommended"]
    percent = save(pd.DataFrame({"pga": cloud["pga"], "Drift (%)": 100 * cloud["drift"]}))
    assert "give 1" in fit(percent, *COLUMNS, "--threshold", 0.01)["warnings"][0]
    assert "check the threshold" in fit(percent, *COLUMNS, "--threshold", 0.01, "--method", "mle")
    assert fit(percent, *COLUMNS, "--threshold", "1%")["curves"][0]["threshold"] == 1


@pytest.mark.parametrize("drift", [[math.inf] * 6, [0.001, 0.002, 0.002, 0.02, 0.03, 0.05]])
def test_a_table_with_no_likeliest_curve_still_gets_its_report(drift, save, fit, tmp_path):
    runs = save(pd.DataFrame({"pga": np.arange(1, 7) / 5, "drift": drift}))
    document = fit(runs, *COLUMNS, "--threshold", 0.01, "--out", tmp_path / "out")
    assert any("no curve from mle" in warning for warning in document["warnings"])
    assert "no curve from mle" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_crossing_curves_are_reported_and_replaced(save, fit):
    im = np.geomspace(0.2, 4, 9)
    light, heavy = (
        np.round(30 * stats.lognorm.cdf(im, b, scale=m)) for m, b in ((1, 0.3), (1.5, 0.6))
    )
    frame = pd.DataFrame({"pga": im, "light": light, "heavy": np.minimum(heavy, light)})
    options = "--im", "pga", "--trials", 30
    document = fit(save(frame), *options, "--failures", "light", "--failures", "heavy")
    assert any("mle: the curves cross" in warning for warning in document["warnings"])
    lower, upper = (curve for curve in document["curves"] if curve["recommended"])
    assert lower["method"] == upper["method"] == "ordered"
    assert np.all(np.greater_equal(lower["probability"], upper["probability"]))
    assert "mildest first" in fit(
        save(frame), *options, "--failures", "heavy", "--failures", "light"
    )


def test_a_curve_that_levels_off_is_not_called_lognormal(cloud):
    runs = pd.concat([cloud] * 4)
    runs.loc[np.random.default_rng(0).random(len(runs)) < 0.25, "drift"] = 0.001
    found = tables.assess(tables.read(runs, im="pga", edp="drift", thresholds=0.01), resamples=0)
    assert found.curves()["DS1"].method == "shrinkage"
    assert "rejects the lognormal" in str(found)


def test_bands_of_a_large_table_have_the_width_that_theory_gives():
    random = np.random.default_rng(2)
    pga = random.lognormal(0, 0.7, 60_000)
    runs = pd.DataFrame({"pga": pga, "drift": pga * random.lognormal(0, 0.4, pga.size)})
    results = tables.read(runs, im="pga", edp="drift", thresholds=1)
    _, regression, binned = tables.assess(results, methods=["mle", "regression", "bmcs"]).fits
    assert regression.band.median_spread == pytest.approx(0.4 / math.sqrt(pga.size), rel=0.15)
    near = np.count_nonzero(abs(pga - 1) <= 0.25)
    assert np.ptp(binned.band(1.0)) == pytest.approx(3.92 * 0.5 / math.sqrt(near), rel=0.25)
    exact = fl.fragility.bmcs(pga, runs["drift"], threshold=1)
    assert binned.curve([0.5, 1, 2]) == pytest.approx(exact([0.5, 1, 2]), abs=0.004)


@pytest.mark.slow
def test_the_folder_holds_risk_exports_and_a_report_that_is_safe_to_open(
    cloud, save, fit, tmp_path
):
    name = "=<script>$\\x$"
    cloud[name] = np.random.default_rng(0).lognormal(size=len(cloud))
    (tmp_path / "site.csv").write_text("PGA (cm/s2),annual rate\n0.980665,1e2\n98066.5,1e-8\n")
    out = tmp_path / "out"
    options = [save(cloud), *COLUMNS, "--threshold", "<b>=0.01", "--method", "mle", "--out", out]
    more = ["--im", name, "--hazard", tmp_path / "site.csv", "--resamples", 20]
    assert "--unit" in fit(*options, *more)
    document = fit(*options, *more, "--unit", "g")
    (curve,) = document["curves"]
    rate = 1e-4 * curve["median"] ** -2 * math.exp(2 * curve["dispersion"] ** 2)
    assert curve["annual_rate"] == pytest.approx(rate, rel=0.005)
    assert [row["first"] for row in document["ranking"] if not row["second"]] == ["pga (g)", name]
    assert load(out / "curves.json")["recommended"]["<b>"].median == curve["median"]
    assert pd.read_csv(out / "pelicun.csv")["LS1-Theta_0"][0] == pytest.approx(curve["median"])
    assert ElementTree.parse(out / "openquake.xml").find(".//{*}imls").get("imt") == "PGA"
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<b>" not in page and "&lt;script&gt;" in page
    assert re.findall(r'(?:src|href)="(.{5})', page) == ["data:"] * len(list(out.glob("*.png")))
    assert ",=" not in (out / "ranking.csv").read_text()

    assert "--unit" in fit(*options)["warnings"][-1]
    assert not (out / "openquake.xml").exists() and not (out / "risk.png").exists()
    (out / "curves.csv").write_text("mine")
    assert "not replaced" in fit(*options) and (out / "curves.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--edp drift", "--threshold"),
        ("--threshold 1", "--edp"),
        ("--edp drift --threshold 0", "positive number"),
        ("--edp drift --threshold nan", "positive number"),
        ("--edp pga --threshold 1", "named twice"),
        ("--edp drift --threshold 0.01 --method kernel", "unknown method"),
        ("--edp drift --threshold 0.01 --method ida", "--record"),
        ("--edp drift --threshold 0.01 --trials 4", "--trials does not go"),
        ("--edp drift --threshold 0.01 --resamples 5", "resamples"),
        ("--edp drift --threshold 0.01 --unit furlongs", "--unit"),
        ("--edp drift --threshold 0.01 --years 50", "--hazard"),
        ("--failures drift --trials 4", "line 2"),
        ("--failures drift --trials 0", "--trials"),
    ],
)
def test_mistakes_give_one_message(options, message, cloud, save, capsys):
    assert main(["fit", str(save(cloud)), "--im", "pga", *options.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out


@pytest.mark.parametrize(
    ("building", "expected"), [("B1-Existing", (1.2194, 0.3101)), ("B3-Existing", (0.8125, 0.3981))]
)
def test_published_stripes(building, expected, samples, fit):
    path = samples / "tables" / "wood-frame-stripes.csv"
    curve = fit(path, "--im", "Intensity Measure", "--failures", building, "--trials", 45)[
        "curves"
    ][0]
    assert (curve["median"], curve["dispersion"]) == pytest.approx(expected, abs=5e-5)


def test_published_censored_cloud(samples, fit):
    paths = (samples / "tables" / f"esrm20-cloud-{part}.csv" for part in ("intensities", "drifts"))
    options = "--im 1 --edp 5 --threshold 0.003 --lower-limit 0.0004 --censor 0.036"
    line = by_method(fit(*paths, *options.split()))["regression"]["parameters"]
    found = [line[key] for key in ("intercept", "slope", "sigma", "runs", "censored")]
    assert found == pytest.approx([-6.6503, 2.5650, 0.5077, 132, 2], abs=5e-5)


def test_published_grid(samples, fit):
    paths = [samples / "tables" / f"rmtk-ida-{part}.csv" for part in ("IMval", "EDPval")]
    options = "--im 1 --wide --threshold 0.02 --not-converged fail"
    levels, demands = (pd.read_csv(path, header=None).fillna(np.inf).to_numpy() for path in paths)
    curve = by_method(fit(*paths, *options.split()))["ida"]
    first_failure = math.exp(np.log(levels[0][(demands >= 0.02).argmax(axis=0)]).mean())
    assert first_failure - 0.025 < curve["median"] < first_failure


def test_a_simulated_ladder_is_read_by_its_records(tmp_path, fit):
    table = tmp_path / "ladder.csv"
    assert main(["simulate", "bilinear", "--synthetic=8", "--ida=1:8:1", f"--out={table}"]) == 0
    document = fit(table, "--im", "level", "--edp", "displacement", "--threshold", 0.01)
    assert (document["table"]["layout"], document["table"]["records"]) == ("ida", 8)
