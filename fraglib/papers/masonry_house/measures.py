"""The study's intensity measures: the paper's clusters, and each one's name and meaning."""

import re

import pandas as pd

_COUNTINGS = {
    "rainflow": "found by rainflow counting, as in the study of fatigue",
    "peaks": "one for each crest and each trough",
    "crossings": "one between each two crossings of zero",
}
_DURATIONS = ("bracketed", "uniform", "significant")
_CLUSTERS = {
    "A": ["pga", "arias", "a95", "slope75", "slope95", "arms", "asi"]
    + [f"cyclic_{method}" for method in _COUNTINGS]
    + [f"sa({period})" for period in (0.05, 0.075, 0.1, 0.15, 0.25)],
    "B": ["pgv", "pgd"]
    + [f"{duration}_abs" for duration in _DURATIONS]
    + [f"sa({period})" for period in (0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 5)],
    "C": [f"{duration}_rel" for duration in _DURATIONS]
    + [f"cycles_{method}" for method in _COUNTINGS],
}
CLUSTER_OF = {name: letter for letter, names in _CLUSTERS.items() for name in names}
"""The cluster of each measure in the paper's Table 3."""
PAPER_MEASURES = [*CLUSTER_OF, "pga/pgv", "pga/sa(0.15)"]
"""Every measure that the paper names."""

_BUILD_UP = "the mean rate at which Arias intensity grows from 5% to {}% of its total"
_BRACKET = "the time from the first to the last acceleration above {}"
_UNIFORM = "the total time for which the acceleration is above {}"
# Each measure's name, unit and definition. Its arguments fill the braces of the first and last.
_WORDS = {
    "pga": ("PGA", "m/s²", "peak ground acceleration"),
    "pgv": ("PGV", "m/s", "peak ground velocity"),
    "pgd": ("PGD", "m", "peak ground displacement"),
    "sa": ("Sa({} s)", "m/s²", "the spectral acceleration at a period of {} s"),
    "sa_avg": ("average Sa", "m/s²", "the geometric mean of Sa from {} to {} s"),
    "asi": ("spectral intensity", "m/s", "the area under the spectrum of Sa from 0.1 to 0.5 s"),
    "housner": ("Housner intensity", "m", "the area under the velocity spectrum from 0.1 to 2.5 s"),
    "arias": ("Arias intensity", "m/s", "the integral of squared acceleration, times π/2g"),
    "cav": ("cumulative velocity", "m/s", "the integral of the absolute acceleration"),
    "a95": (
        "A95 acceleration",
        "m/s²",
        "the cap on acceleration that keeps 95% of Arias intensity",
    ),
    "arms": ("RMS acceleration", "m/s²", "the root of the mean squared acceleration"),
    "slope75": ("Arias rate to 75%", "m/s²", _BUILD_UP.format(75)),
    "slope95": ("Arias rate to 95%", "m/s²", _BUILD_UP.format(95)),
    "bracketed_abs": ("absolute bracketed duration", "s", _BRACKET.format("0.05 g")),
    "bracketed_rel": ("relative bracketed duration", "s", _BRACKET.format("5% of PGA")),
    "uniform_abs": ("absolute uniform duration", "s", _UNIFORM.format("0.05 g")),
    "uniform_rel": ("relative uniform duration", "s", _UNIFORM.format("5% of PGA")),
    "significant_abs": (
        "absolute significant duration",
        "s",
        "the time from an Arias intensity of 0.01 m/s until only 0.125 m/s is still to come",
    ),
    "significant_rel": (
        "significant duration",
        "s",
        "the time in which Arias intensity grows from 5% to 95% of its total",
    ),
    "pga/pgv": ("PGA/PGV", "1/s", "a ratio that is large for a motion of high frequency"),
    "pga/sa": ("PGA/Sa({} s)", "", "a ratio that is small for a motion rich in periods near {} s"),
}
for _method, _how in _COUNTINGS.items():
    _WORDS[f"cyclic_{_method}"] = (
        f"cyclic damage by {_method}",
        "m²/s⁴",
        f"the sum of the squared amplitudes of the acceleration's half-cycles, {_how}",
    )
    _WORDS[f"cycles_{_method}"] = (
        f"cycle count by {_method}",
        "",
        f"how many cycles of the largest amplitude would give the same cyclic damage by {_method}",
    )
_CODE = re.compile(rf"\b({'|'.join(sorted(_WORDS, key=len, reverse=True))})\b(\([\d., ]+\))?")


def words(code: str) -> tuple[str, str, str]:
    """A measure's name, unit and definition."""
    key, _, arguments = code.rstrip(")").partition("(")
    name, unit, meaning = _WORDS[key]
    return name.format(*arguments.split(", ")), unit, meaning.format(*arguments.split(", "))


def worded(text: str) -> str:
    """The text with the name of each measure in place of its code."""
    return _CODE.sub(lambda found: words(found[0])[0], text)


def capital(text: str) -> str:
    """The text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def defined(*codes: str) -> str:
    """The measures' names for a sentence, with the definition of any that the chapter lacks."""
    known = ("pga", "pgv", "pgd", "pga/pgv", "sa", "asi", "arias", "significant_rel")
    return " with ".join(
        worded(code) + f" ({words(code)[2]})" * (code.partition("(")[0] not in known)
        for code in codes
    )


def measure_list(codes: list[str], clusters: pd.DataFrame) -> pd.DataFrame:
    """Table 3, with every measure's name, code and definition."""
    ours = clusters.set_index("measure")["ours"]
    rows = [
        (capital(name), code, capital(meaning), unit, CLUSTER_OF.get(code, ""), ours.get(code, ""))
        for code, (name, unit, meaning) in zip(codes, map(words, codes), strict=True)
    ]
    columns = ["Measure", "In code", "Definition", "Unit", "Paper's cluster", "Ours"]
    return pd.DataFrame(rows, columns=columns)
