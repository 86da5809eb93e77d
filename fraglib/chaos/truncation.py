"""Which products of polynomials are candidates for an expansion."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fraglib.errors import InputError


class Terms(NamedTuple):
    """Term t is the product over f of input `variables[t, f]`'s polynomial of `degrees[t, f]`.

    Unused factors have variable and degree zero. Unlike a table of exponents, this form does not
    grow with the number of inputs.
    """

    variables: np.ndarray
    degrees: np.ndarray

    def values(self, table: np.ndarray) -> np.ndarray:
        """The terms (terms, samples), from polynomials (degree + 1, inputs, samples)."""
        product = table[self.degrees[:, 0], self.variables[:, 0]]
        for variables, degrees in zip(self.variables.T[1:], self.degrees.T[1:], strict=True):
            product *= table[degrees, variables]
        return product


def _patterns(budget: float, q: float, factors: int) -> Iterator[tuple[int, ...]]:
    """Every row of at most `factors` positive degrees whose q-th powers sum to within `budget`."""
    degree = 1
    while factors and degree**q <= budget + 1e-9:
        yield (degree,)
        for rest in _patterns(budget - degree**q, q, factors - 1):
            yield (degree, *rest)
        degree += 1


def candidates(size: int, degree: int, q: float, interacting: Sequence[int], limit: int) -> Terms:
    """The terms in `size` inputs, bar the constant, whose degrees have a q-norm within `degree`.

    Products involve only the `interacting` inputs. Terms are counted first, and more than `limit`
    are refused.
    """
    blocks, count = [], 0
    for pattern in _patterns(degree**q, q, max(1, len(interacting))):
        pool = range(size) if len(pattern) == 1 else interacting
        blocks.append((pattern, pool))
        count += math.comb(len(pool), len(pattern))
        if count > limit:
            raise InputError(
                f"degree {degree} with q={q:g} in {size} inputs gives at least {count:,} candidate "
                f"terms, and memory allows {limit:,}; lower degree or q, set windows or "
                "interacting, or raise memory"
            )
    terms = Terms(*np.zeros((2, count, max(len(pattern) for pattern, _ in blocks)), dtype=int))
    start = 0
    for pattern, pool in blocks:
        chosen = list(combinations(pool, len(pattern)))
        place = slice(start, start + len(chosen)), slice(len(pattern))
        terms.variables[place], terms.degrees[place] = chosen, pattern
        start += len(chosen)
    return terms
