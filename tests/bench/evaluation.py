#!/usr/bin/python3
"""One evaluation in the ngspice backend beside one in the peer, SciPy driving libngspice.

Both get the same random points of each reference job, and their costs are compared. The exit
status is 1 if a target is missed. Wall times need a quiet machine with two cores.
"""
import argparse
import importlib
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("SPICEFIT_SHARED", ROOT.parent / "shared"))
MEMORY_EVALUATIONS = 100_000
Figures = dict[str, Any]


def run_backend(build: Path, job: Path, points: Any, threads: int, repeats: int = 1) -> Figures:
    text = "\n".join(" ".join(repr(float(x)) for x in point) for point in points)
    command = [str(build / "bench_evaluation"), str(job), str(threads), str(repeats)]
    done = subprocess.run(command, input=text, text=True, stdout=subprocess.PIPE, check=True)
    figures: Figures = json.loads(done.stdout)
    return figures


def run_peer(peer_job: Any, points: Any) -> Figures:
    costs = []
    wall, cpu = time.perf_counter(), time.process_time()
    for point in points:
        try:
            residuals = peer_job.residuals(peer_job.decode(point))
            costs.append(float(residuals @ residuals))
        except ArithmeticError:
            costs.append(-1.0)
    return {"wall": (time.perf_counter() - wall) / len(points),
            "cpu": (time.process_time() - cpu) / len(points), "costs": costs}


def compare(build: Path, job: Path, peer_job: Any, count: int, rounds: int) -> Figures:
    """The best of several rounds, taken in turn so that a busy moment hurts all alike."""
    points = np.random.default_rng(1).random((count, len(peer_job.free)))
    runs = [(run_peer(peer_job, points), run_backend(build, job, points, 1),
             run_backend(build, job, points, 2)) for _ in range(rounds)]
    peer, one, two = ({key: min(run[side][key] for run in runs) for key in runs[0][side]}
                      for side in range(3))
    pairs = list(zip(peer["costs"], one["costs"]))
    return {
        "peer us": 1e6 * peer["wall"], "ours us": 1e6 * one["wall"],
        "speed-up": peer["wall"] / one["wall"], "in CPU": peer["cpu"] / one["cpu"],
        "2 workers": one["wall"] / two["wall"], "first ms": 1e3 * one["first"],
        "MB": max(two["megabytes"]),
        "cost gap": max(abs(ours / theirs - 1) for theirs, ours in pairs if min(theirs, ours) > 0),
        "we fail": sum(ours < 0 for _, ours in pairs),
        "peer fails": sum(theirs < 0 for theirs, _ in pairs),
        "same": all(run[side]["costs"] == one["costs"] for run in runs for side in (1, 2)),
    }


def memory_is_flat(build: Path, job: Path, dimension: int) -> bool:
    points = np.random.default_rng(1).random((1000, dimension))
    sizes = run_backend(build, job, points, 2, MEMORY_EVALUATIONS // len(points))["megabytes"]
    early, late = max(sizes[: len(sizes) // 2]), max(sizes[len(sizes) // 2:])
    print(f"{job.stem}, {MEMORY_EVALUATIONS} evaluations on two workers: at most {early:.1f} MB "
          f"in the first half and {late:.1f} MB in the second")
    return bool(late < min(150, early + 1))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", type=Path, default=sorted(SHARED.glob("jobs/*.yaml")))
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--points", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-memory", action="store_true", help="skip the long run")
    args = parser.parse_args()
    subprocess.run(["cmake", "--build", str(args.build), "--target", "bench_evaluation"],
                   stdout=subprocess.DEVNULL, check=True)
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(SHARED / "tools"))
    peer = importlib.import_module("peer")

    rows: dict[Path, Figures] = {}
    dimensions = {}
    peer_jobs = []  # The library keeps a pointer into each.
    for job in args.jobs:
        peer_jobs.append(peer.Job(job))
        dimensions[job] = len(peer_jobs[-1].free)
        rows[job] = compare(args.build, job, peer_jobs[-1], args.points, args.rounds)
        if len(rows) == 1:
            print(f"{'job':12}" + "".join(f"{name:>11}" for name in rows[job]))
        print(f"{job.stem:12}" + "".join(f"{value:11.4g}" for value in rows[job].values()))

    means = {name: statistics.geometric_mean(row[name] for row in rows.values())
             for name in ("speed-up", "in CPU", "2 workers")}
    print("geometric means: " + ", ".join(f"{name} {mean:.2f}" for name, mean in means.items()))
    is_met = means["speed-up"] >= 1.5 and means["2 workers"] >= 1.5 and all(
        row["MB"] < 150 and row["cost gap"] < 1e-6 and row["same"] for row in rows.values())
    if not args.no_memory:
        quickest = sorted(rows, key=lambda job: float(rows[job]["ours us"]))[:2]
        is_met &= all([memory_is_flat(args.build, job, dimensions[job]) for job in quickest])
    print("all targets are met" if is_met else "a target is missed")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
