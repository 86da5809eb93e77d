"""How closely the spectra of a pool's synthetic motions follow those of its records."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fraglib.motions import Pool, random_phase, spectrum
from fraglib.motions.synthetic.random_phases import FREQUENCIES
from fraglib.studies import Study

_LEVELS = (15, 50, 85)


@dataclass(frozen=True, eq=False)
class SpectralMatch:
    """The test of the paper's Figure 3, on the first `sample` synthetic motions of each record."""

    pool: Pool
    sample: int
    seed: int

    def _compare(self, pool: Pool, damping: float) -> np.ndarray:
        """Percentiles of spectra: (records then synthetic motions, levels, frequencies)."""
        real = [spectrum(each.record, 1 / FREQUENCIES, damping=damping) for each in pool.processes]
        made = np.concatenate([each.spectra(self.sample, damping) for each in pool.processes])
        return np.array([np.percentile(x, _LEVELS, axis=0) for x in (real, made)])

    @cached_property
    def percentiles(self) -> dict[float, np.ndarray]:
        """Those of the records and of the synthetic motions, for each of the paper's dampings."""
        return {damping: self._compare(self.pool, damping) for damping in (0.05, 0.02)}

    @cached_property
    def gaps(self) -> dict[str, tuple[float, float]]:
        """Each percentile's mean relative gap, on our logarithmic grid and as on an even one."""
        return {
            f"Gap in the {level}th percentile spectrum, {damping:.0%} damping": (
                gap.mean(),
                np.average(gap, weights=FREQUENCIES),
            )
            for damping, (real, made) in self.percentiles.items()
            for level, gap in zip(_LEVELS, np.abs(made / real - 1), strict=True)
        }

    @property
    def evidence(self) -> str:
        """The gaps, in words."""
        on_log, on_even = np.transpose(list(self.gaps.values()))
        return (
            "The 15th, 50th and 85th percentiles of the synthetic spectra are on average "
            f"{on_log.min():.0%} to {on_log.max():.0%} from the records', and our criterion is "
            "10%. Low frequencies fit worst. With evenly spaced frequencies, few of which are low, "
            f"the gaps are {on_even.min():.0%} to {on_even.max():.0%}."
        )

    @cached_property
    def cause(self) -> str:
        """The gap under 1 Hz, and what it is once a synthetic motion replaces each record."""
        synthetic = self.pool[1 :: len(self.pool) // len(self.pool.processes)]
        steady = random_phase(synthetic, min(self.sample, 32), seed=self.seed + 2)
        before, after = (
            np.mean((made / real)[:, FREQUENCIES < 1]) - 1
            for real, made in (self.percentiles[0.05], self._compare(steady, 0.05))
        )
        return (
            f"Under 1 Hz the synthetic spectra are off by {before:+.0%}. If we start instead from "
            "motions whose frequencies do not change as the shaking goes on, that becomes "
            f"{after:+.0%}."
        )

    def record(self, study: Study) -> None:
        """Enter the gaps in the scorecard."""
        for name, (on_log, on_even) in self.gaps.items():
            grid = f"With evenly spaced frequencies the gap is {on_even:.3f}."
            study.record("Figure 3", name, on_log, why=f"{grid} {self.cause}")
