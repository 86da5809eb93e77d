"""Fitted expansions: predictions, moments and Sobol' indices."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fraglib.chaos.polynomials import Polynomials
from fraglib.chaos.truncation import Terms
from fraglib.errors import InputError, require_whole
from fraglib.jit import kernel

_BLOCK = 64  # samples predicted together, few enough for their terms to stay in cache


@dataclass(frozen=True, eq=False)
class Expansion:
    """An expansion for each output of a model. Call it on inputs (samples, n) to predict.

    `mean`, `q2`, `corrected_error`, `degree` and `q` have the shape of one sample's outputs; the
    last two are those of the candidate set that won. `coefficients` has a row for each output,
    flattened, and a column for each of `terms`.
    """

    polynomials: Polynomials = field(repr=False)
    terms: Terms = field(repr=False)
    coefficients: sparse.csr_array = field(repr=False)
    mean: np.ndarray
    q2: np.ndarray
    corrected_error: np.ndarray
    degree: np.ndarray
    q: np.ndarray

    def __call__(self, inputs: ArrayLike) -> np.ndarray:
        """Predictions, of shape (samples, *outputs)."""
        values = self.polynomials.checked(inputs)
        predictions = np.empty((len(values), self.mean.size))
        for rows, block in self._blocks(values):
            predictions[rows] = block.T
        return predictions.reshape(len(values), *self.mean.shape)

    def peak(self, inputs: ArrayLike) -> np.ndarray:
        """Each sample's largest absolute output, without ever holding all the predictions."""
        blocks = self._blocks(self.polynomials.checked(inputs))
        return np.concatenate([np.abs(block).max(axis=0) for _, block in blocks])

    @property
    def size(self) -> np.ndarray:
        """The number of terms in each expansion, besides the constant."""
        return np.diff(self.coefficients.indptr).reshape(self.mean.shape)

    @property
    def variance(self) -> np.ndarray:
        """The variance of each expansion: the sum of its squared coefficients."""
        return self.coefficients.power(2).sum(axis=1).reshape(self.mean.shape)

    def sobol(self, *, total: bool = False) -> np.ndarray:
        """First-order or `total` indices, (*outputs, n). NaN if an expansion kept no term."""
        present = self.terms.degrees > 0
        if not total:
            present &= present.sum(axis=1, keepdims=True) == 1
        places = np.nonzero(present)[0], self.terms.variables[present]
        shape = len(present), self.polynomials.size
        owners = sparse.csr_array((np.ones(present.sum()), places), shape=shape)
        parts = (self.coefficients.power(2) @ owners).toarray()
        with np.errstate(invalid="ignore"):
            return parts.reshape(*self.mean.shape, -1) / self.variance[..., None]

    def interaction(self, *variables: int) -> np.ndarray:
        """The Sobol' index of exactly these inputs acting together, counted from zero."""
        for variable in variables:
            require_whole(0, variable=variable)
        if not variables or max(variables) >= self.polynomials.size:
            raise InputError(f"name one or more inputs from 0 to {self.polynomials.size - 1}")
        present = self.terms.degrees > 0
        inside = np.all(np.isin(self.terms.variables, variables) | ~present, axis=1)
        return self._share(inside & (present.sum(axis=1) == len(set(variables))))

    def degree_share(self, degree: int) -> np.ndarray:
        """The share of the variance in terms of this total degree."""
        require_whole(1, degree=degree)
        return self._share(self.terms.degrees.sum(axis=1) == degree)

    def _share(self, terms: np.ndarray) -> np.ndarray:
        part = self.coefficients.power(2) @ terms.astype(float)
        with np.errstate(invalid="ignore"):
            return part.reshape(self.mean.shape) / self.variance

    def _blocks(self, inputs: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Predictions (outputs, samples) for a few rows at a time."""
        matrix = self.coefficients
        stored = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
        for start in range(0, len(inputs), _BLOCK):
            rows = slice(start, start + _BLOCK)
            table = self.polynomials(inputs[rows])
            yield rows, _predict(table, self.terms, stored, self.mean.ravel())


@kernel
def _predict(table: np.ndarray, terms: Terms, matrix: Any, mean: np.ndarray) -> np.ndarray:
    """Evaluate each term once, then add the terms of each output four to a pass."""
    (starts, columns, weights), samples = matrix, table.shape[2]
    values = np.ones((len(terms.degrees), samples))
    for t in range(len(values)):
        for f in range(terms.degrees.shape[1]):
            degree, variable = terms.degrees[t, f], terms.variables[t, f]
            for n in range(samples if degree else 0):
                values[t, n] *= table[degree, variable, n]
    predictions = np.empty((mean.size, samples))
    for k in range(mean.size):
        total, first, last = predictions[k], starts[k], starts[k + 1]
        total[:] = mean[k]
        for i in range(first, last - 3, 4):
            a, b, c, d = columns[i], columns[i + 1], columns[i + 2], columns[i + 3]
            wa, wb, wc, wd = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
            for n in range(samples):
                total[n] += (
                    wa * values[a, n] + wb * values[b, n] + wc * values[c, n] + wd * values[d, n]
                )
        for i in range(last - (last - first) % 4, last):
            a, wa = columns[i], weights[i]
            for n in range(samples):
                total[n] += wa * values[a, n]
    return predictions
