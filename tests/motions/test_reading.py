import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fraglib as fl
from fraglib.text import csv_text

PEER = "PEER\nA quake\nACCELERATION TIME HISTORY IN UNITS OF G\n{}\n .1E+00-.25E+00\n .5\n"


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "record").write_bytes(text.encode(encoding))
    return fl.motions.read(tmp_path / "record", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        PEER.format("NPTS=  3, DT= .00250 SEC"),
        PEER.format("3  0.0025  NPTS, DT"),
        "time,acc (g)\r\n0,0.1\r\n0.0025,-0.25\r\n\r\n0.005,0.5",
        "Zeit;acc [g]\n0;0,1\n0,0025;-0,25\n0,005;0,5\n",
        "# in g\n3 0.0025\n0.0025 0.1\n0.005 -0.25\n0.0075 0.5\n",
        "units: g\n3 0.0025\n0.1\n-0.25\n0.5\n",
    ],
)
def test_every_form_gives_the_same_motion(tmp_path, text, encoding):
    motion = read(tmp_path, text, encoding)
    assert motion.dt == 0.0025
    assert_allclose(motion.acceleration / fl.G, [0.1, -0.25, 0.5])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PEER.format("NPTS= 4, DT= .01"), {}, "promises 4"),
        (PEER.format("NPTS= 3, DT= .01"), {"units": "m/s2"}, "is in g"),
        (PEER.format("NPTS= 3, DT= .01").replace("ACCELERATION", "VELOCITY"), {}, "velocity"),
        ("0 1\n0.1 2\n0.2 3", {}, "--units"),
        ("1\n2\n3", {"units": "g"}, "--dt"),
        ("0 1\n0.1 2\n0.4 3\n0.5 1", {"units": "g"}, "evenly"),
        ("0 1\n0.1 nan\n0.2 3", {"units": "g"}, "line 2"),
        ("0 1 2\n0.1 2 2\n0.2 3 2", {"units": "g", "dt": 0.1}, "several columns"),
        ("t,a (g)\nNaN,1\n0.1,2\n0.2,3", {}, "line 2"),
        ("", {}, "no rows"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, options, message):
    with pytest.raises(fl.InputError, match=message):
        read(tmp_path, text, **options)


def test_a_name_does_not_become_a_formula():
    assert csv_text(pd.DataFrame({"motion": ["=1+1"], "x": [-1.5]})) == "motion,x\n'=1+1,-1.5\n"
