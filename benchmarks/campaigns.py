"""How campaigns scale, in wall time: with the number of motions, with cores, and on Dask."""

import benchmarks.timing  # noqa: F401  # isort: skip

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import pandas as pd
from distributed import Client, LocalCluster

import fraglib as fl

FRAME_MOTIONS = 4_000
MEASURES = ["pga", "sa(0.61, 0.02)"]


def elapsed(structure: Any, motions: Any, **options: Any) -> tuple[float, pd.DataFrame]:
    """The wall time of a campaign in s, once its kernels are loaded, and its table."""
    options |= {"measures": MEASURES, "progress": False}
    fl.run(structure, motions[:64], **options | {"save": None})
    start = time.perf_counter()
    table = fl.run(structure, motions, **options)
    return time.perf_counter() - start, table


def growth(count: int) -> tuple[float, float, float]:
    """Seconds to run and save short motions, seconds to read them back, and peak memory in MB."""
    motions = fl.motions.rezaeian(count, seed=1, duration=3, mid_time=2, dt=0.02)
    with tempfile.TemporaryDirectory() as folder:
        first, again = (
            elapsed(fl.structures.bouc_wen(), motions, jobs=1, save=folder)[0] for _ in range(2)
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return first, again, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def sharing() -> None:
    frame, motions = fl.structures.steel_frame(), fl.motions.rezaeian(FRAME_MOTIONS, seed=1)
    (one, table), (two, _) = (elapsed(frame, motions, jobs=jobs) for jobs in (1, 2))
    print(f"Steel frame, {len(motions):,} motions: one core {one:.1f} s, two {two:.1f} s, ", end="")
    print(f"{one / two:.2f} times")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        seconds, remote = elapsed(frame, motions, scheduler=client)
    verdict = "identical" if remote.equals(table) else "DIFFERENT"
    print(f"Two Dask workers: {seconds:.1f} s, {seconds / two - 1:+.0%} on two threads; {verdict}")


if __name__ == "__main__":
    for count in (20_000, 200_000):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # for a peak of its own
            first, again, peak = fresh.submit(growth, count).result()
        print(
            f"Bouc-Wen, {count:,} short motions, saved: {first:.1f} s "
            f"({1e6 * first / count:.0f} µs each), {peak:.0f} MB; read back in {again:.1f} s"
        )
    sharing()
