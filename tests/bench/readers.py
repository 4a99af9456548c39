#!/usr/bin/python3
"""Times the readers of data files on generated data, in CPU seconds.

cmake --build build --target bench_readers && tests/bench/readers.py [touchstone|scaling]

It fails unless a 100 MB Touchstone file loads 5 times as fast as in scikit-rf and in under 3 times
its size, and ten times the input takes each reader at most twelve times as long.
"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "data"))
sys.dont_write_bytecode = True
import workbooks  # noqa: E402

CURVE = 100
REPEATS = 7


def numbers(rows: int, width: int, separator: str = " ", tag: str = "") -> list[str]:
    """Lines of a rising sweep and `width` random values, as an analyser writes them."""
    draw = random.Random(1)
    pool = [separator.join(f"{draw.uniform(-1, 1):.9e}" for _ in range(width)) for _ in range(997)]
    return [f"{tag}{row + 1}{separator}{pool[row % len(pool)]}\n" for row in range(rows)]


def touchstone(rows: int) -> str:
    return "# MHz S MA R 50\n" + "".join(numbers(rows, 8))


def csv(rows: int) -> str:
    return "Vd (V),Id (mA),Ig (uA),Ib\n" + "".join(numbers(rows, 3, ","))


def blanks(rows: int) -> str:
    return "vd id ig ib\n" + "".join(numbers(rows, 3))


def wide_csv(rows: int) -> str:
    names = "".join(f",Id Vg={step}" for step in range(rows // CURVE))
    return f"Vd{names}\n" + "".join(numbers(CURVE, rows // CURVE, ","))


def mdm(rows: int) -> str:
    block = "".join(numbers(CURVE, 3))
    return "BEGIN_HEADER\nEND_HEADER\n" + "".join(
        f"BEGIN_DB\nICCAP_VAR vg {step}\n#vd id ig ib\n{block}END_DB\n"
        for step in range(rows // CURVE))


def mdif(rows: int) -> str:
    block = "".join(numbers(CURVE, 2))
    return "".join(f"VAR vg(real) = {step}\nBEGIN a\n% freq(real) S[1,1](complex)\n{block}END\n"
                   for step in range(rows // CURVE))


def citi(rows: int) -> str:
    return (f"CITIFILE A.01.00\nVAR FREQ MAG {rows}\nDATA S[1,1] RI\nSEG_LIST_BEGIN\n"
            f"SEG 1 2 {rows}\nSEG_LIST_END\nBEGIN\n{''.join(numbers(rows, 1, ','))}END\n")


def easyexpert(rows: int) -> str:
    return "SetupTitle, a\nDataName, Vd, Id, Ig\n" + "".join(numbers(rows, 2, ", ", "DataValue, "))


def write(path: Path, text: str) -> None:
    """A workbook gets the cells of the CSV text."""
    if path.suffix.startswith(".xls"):
        rows = [[workbooks.parse_cell(cell) for cell in line.split(",")]
                for line in text.splitlines()]
        writer = workbooks.write_xls if path.suffix == ".xls" else workbooks.write_xlsx
        writer(path, {"Data": rows})
    else:
        path.write_text(text)


def load(path: Path, rows: int) -> tuple[float, float]:
    """The seconds and the peak bytes."""
    read, seconds, peak = subprocess.check_output([ROOT / "build" / "bench_readers", path]).split()
    assert int(read) == rows, f"{path.name} lost rows"
    return float(seconds), float(peak)


def race_scikit_rf(folder: Path) -> bool:
    import skrf

    rows = 720_000
    path = folder / "large.s2p"
    write(path, touchstone(rows))
    size = path.stat().st_size
    seconds, peak = load(path, rows)
    began = time.process_time()
    skrf.Network(str(path))
    theirs = time.process_time() - began
    print(f"Touchstone, {size / 1e6:.0f} MB: {seconds:.2f} s, scikit-rf {skrf.__version__} "
          f"{theirs:.2f} s, {theirs / seconds:.1f} times; memory {peak / size:.2f} times the file")
    return theirs >= 5 * seconds and peak < 3 * size


def check_scaling(folder: Path) -> bool:
    readers: dict[str, Callable[[int], str]] = {
        "touchstone.s2p": touchstone, "long.csv": csv, "wide.csv": wide_csv, "blanks.txt": blanks,
        "easyexpert.csv": easyexpert, "a.mdm": mdm, "a.mdf": mdif, "a.cti": citi,
        "a.xlsx": csv, "a.xls": csv}
    holds = True
    print(f"{'file':16}{'rows':>8}{'seconds':>10}{'10x rows':>10}{'ratio':>7}")
    for name, generate in readers.items():
        rows = 6_000 if ".xls" in name else 30_000  # An .xls sheet ends at row 65536.
        files = {folder / f"{count}-{name}": count for count in (rows, 10 * rows)}
        for path, count in files.items():
            write(path, generate(count))
        # The sizes take turns, so that a busy spell slows both.
        runs = [[load(path, count)[0] for path, count in files.items()] for _ in range(REPEATS)]
        seconds = [statistics.median(times) for times in zip(*runs)]
        ratio = seconds[1] / seconds[0]
        print(f"{name:16}{rows:8}{seconds[0]:10.4f}{seconds[1]:10.4f}{ratio:7.1f}")
        holds = holds and ratio <= 12
    return holds


def main() -> int:
    parts = {"touchstone": race_scikit_rf, "scaling": check_scaling}
    with tempfile.TemporaryDirectory() as folder:
        passed = [parts[name](Path(folder)) for name in sys.argv[1:] or parts]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
