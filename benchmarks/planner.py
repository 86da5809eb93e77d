"""The planner's error, coverage and speed: `python -m benchmarks.planner [design|held-out|speed]`.

The problems were sorted into these two sets before the planner was written.

Design: four closed forms; the steel frame at 0.7% and 1.5% drift, and a bilinear oscillator that
can collapse, under Rezaeian's motions.
Held out: the Bouc-Wen oscillator under Boore's motions; the masonry house, the Coulomb oscillator
and a bilinear oscillator of 0.8 s under scaled real records (FEMA P695, or those of `--records`).
"""
