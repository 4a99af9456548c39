#!/usr/bin/python3
"""`batch` on generated dies of the 0.25 um MOSFET: time, memory, and the spread that comes back.

    tests/bench/wafer.py [DIES]

Each die's curves come from ngspice at values drawn around the example's, with noise on top.
"""
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import yaml

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(ROOT / os.environ.get("SPICEFIT_BUILD", "build") / "spicefit")
JOB = ROOT / "configs/mosfet-0u25.yaml"
DATASET = yaml.safe_load(JOB.read_text())["datasets"][0]
VARIED = ["vto", "uo", "theta"]
SPREADS = np.array([0.04, 0.03, 0.05])
CORRELATIONS = np.array([[1, -0.6, 0], [-0.6, 1, 0.3], [0, 0.3, 1]])
NOISE = 0.001


def simulated_rows(folder: Path, values: dict[str, float]) -> list[dict[str, str]]:
    settings = [word for name, value in values.items() for word in ("--set", f"{name}={value!r}")]
    subprocess.run([PROGRAM, "simulate", JOB, "--backend", "ngspice", "-q", "-o", folder,
                    *settings], check=True, capture_output=True)
    with open(folder / f"{DATASET['name']}.csv", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def write_die(folder: Path, die: int, values: dict[str, float]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        rows = simulated_rows(Path(scratch), values)
    sources = [name for name in rows[0] if "." not in name]
    noise = np.random.default_rng(die).normal(1, NOISE, len(rows))
    lines = [",".join([*sources, DATASET["fit"]["i(d)"]])]
    for row, factor in zip(rows, noise):
        current = float(row["i(d).simulated"]) * factor
        lines.append(",".join([*(row[name] for name in sources), repr(current)]))
    (folder / f"die{die}.csv").write_text("\n".join(lines) + "\n")


def run_batch(folder: Path, dies: int) -> tuple[float, float]:
    """Wall seconds, and peak memory in MB."""
    rows = "".join(f"die{die},die{die}.csv\n" for die in range(dies))
    (folder / "dies.csv").write_text(f"name,{DATASET['name']}.file\n{rows}")
    began = time.perf_counter()
    timed = ["/usr/bin/time", "-f", "%M", PROGRAM, "batch", str(JOB), "--each", "dies.csv", "-q"]
    done = subprocess.run([*timed, "-o", "out"], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began, int(done.stderr.split()[-1]) / 1024


def main() -> None:
    dies = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([PROGRAM, "fit", JOB, "-q", "-o", folder / "typical"], check=True)
        fitted = json.loads((folder / "typical/result.json").read_text())["parameters"]
        typical = {name: float(entry["value"]) for name, entry in fitted.items()}
        covariance = CORRELATIONS * np.outer(SPREADS, SPREADS)
        factors = np.random.default_rng(1).multivariate_normal(np.ones(3), covariance, dies)
        drawn = factors * [typical[name] for name in VARIED]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda die: write_die(
                folder, die, typical | dict(zip(VARIED, drawn[die].tolist()))), range(dies)))

        for count in (dies // 10, dies):
            seconds, megabytes = run_batch(folder, count)
            print(f"{count} dies: {seconds:.1f} s, {megabytes:.0f} MB")
        with open(folder / "out/summary.csv", encoding="utf-8") as table:
            found = np.array([[float(row[name]) for name in VARIED]
                              for row in csv.DictReader(table)])
    for label, values in (("generated", drawn), ("recovered", found)):
        print(label, VARIED, "means", values.mean(0), "deviations", values.std(0, ddof=1),
              "correlations", np.corrcoef(values.T)[np.triu_indices(3, 1)])


if __name__ == "__main__":
    main()
