"""The one list of methods, which tables, trials, figures and the command line all read.

To add an estimator, write its module in `fragility/` and give it a line here.
Nothing heavy is imported, so that `--help` stays quick.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Method(NamedTuple):
    """How a method is shown, and where it is used. Its key is its curves' `method`.

    `colour` is a name in the theme, or a code. `function` is its estimator, under `fragility`,
    which `takes` the "demands" of runs, "records" with theirs, "counts", those of all "states",
    or a table of "measures".
    `fraglib fit` offers it if it names the `layouts` that it suits. `compare` has it
    on `trial` with runs drawn at "random", or from clusters in an "even" or "optimised" way.
    """

    label: str
    colour: str
    dashes: str = "-"
    function: str = ""
    takes: str = "demands"
    layouts: str = ""
    trial: str = ""

    @property
    def estimator(self) -> Callable[..., Any]:
        module, _, name = f"fraglib.fragility.{self.function}".rpartition(".")
        return getattr(import_module(module), name)


_ANY = "cloud stripes ida counts capacities"
# fmt: off
METHODS = {
    "ida": Method("Lognormal capacities", "PURPLE", "-", "ida", "records", "ida"),
    "kaplan-meier": Method("Kaplan–Meier", "INK", "-", "kaplan_meier", "records", "ida capacities"),
    "mle": Method("Maximum likelihood", "BLUE", "--", "mle_counts", "counts", _ANY, "random"),
    "bayes": Method("Bayesian lognormal", "SKY", "--", "bayes_counts", "counts", _ANY),
    "regression": Method("Regression", "ORANGE", "-.", "regression", "demands", "cloud stripes ida", "random"),  # noqa: E501
    "bmcs": Method("Binned Monte Carlo", "INK", "-", "bmcs", "demands", "cloud", "random"),
    "kde": Method("Kernel density", "GREEN", "-", "kde", "demands", "cloud", "random"),
    "surface": Method("Two-measure surface", "BROWN", "--", "fit_surface", "measures", "", "random"),  # noqa: E501
    "mle-even": Method("Likelihood, even runs", "BLUE", ":", trial="even"),
    "clusters": Method("Clusters", "GREY", "-", "clusters", "demands", "cloud", "even"),
    "pma1": Method("Averaging, Model 1", "SKY", trial="optimised"),
    "pma2": Method("Averaging, Model 2", "PINK", trial="optimised"),
    "shrinkage": Method("Shrinkage", "#5d3a9b", "-", "shrinkage", "demands", "cloud stripes", "random"),  # noqa: E501
    "shrunk": Method("Shrunk lognormal", "#5d3a9b", "--", "shrunk_lognormal", "demands", "cloud stripes"),  # noqa: E501
    "fractions": Method("Observed fractions", "GREEN", "-", "fractions", "counts", "stripes counts"),  # noqa: E501
    "ordered": Method("Ordered states", "RED", ":", "ordered", "states", _ANY),
    "bilinear": Method("Bilinear regression", "ORANGE", "-."),
    "proportional": Method("Modified lognormal", "BROWN", ":"),
    "pdem": Method("Density evolution", "RED"),
    "chaos": Method("Polynomial chaos", "PURPLE"),
    "planned": Method("Planned runs", "RED"),
    "lognormal": Method("Lognormal", "INK", ":"),
    "reference": Method("Reference", "INK"),
}
# fmt: on
FOR_TABLES = [name for name, method in METHODS.items() if method.layouts]
