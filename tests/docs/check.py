#!/usr/bin/python3
"""Keeps the manual true: check.py BUILD_FOLDER

Runs the `sh` blocks of every page in a scratch copy of the examples, follows every link, and holds
the JSON Schema against the loader, the example jobs and the job reference.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema
import yaml

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(sys.argv[1]).resolve()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def scratch_checkout(folder: Path) -> None:
    for name in ("configs", "models", "netlists"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("data", "*.out"))
    (folder / "build").symlink_to(BUILD)


def failed_commands(page: Path) -> Iterator[str]:
    environment = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as folder:
        scratch_checkout(Path(folder))
        for block in re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S):
            done = subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=folder,
                                  env=environment, capture_output=True, text=True, check=False)
            if done.returncode != 0:
                yield f"{page.name}: status {done.returncode} from\n{block}{done.stderr}"


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page: Path) -> Iterator[str]:
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"{page.name}: the link to {name}#{anchor} leads nowhere"


def loader_accepts(job: Any, folder: Path) -> bool:
    (folder / "configs/changed.yaml").write_text(json.dumps(job))
    command = [str(BUILD / "spicefit"), "simulate", "configs/changed.yaml"]
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode != 2


def schema_faults() -> Iterator[str]:
    schema = json.loads(subprocess.check_output([BUILD / "spicefit", "describe", "schema"]))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for file in [*(ROOT / "configs").rglob("*.yaml"), *ROOT.glob("tests/fuzz/seeds/job/*.yaml")]:
        for error in validator.iter_errors(yaml.safe_load(file.read_text())):
            yield f"{file.name}: the schema refuses it: {error.message}"

    reference = (ROOT / "docs/jobs.md").read_text()
    for key in [*schema["properties"], *schema["definitions"]["datasets"]["items"]["properties"]]:
        if f"`{key}`" not in reference:
            yield f"jobs.md does not describe the key {key}"

    job = yaml.safe_load((ROOT / "configs/resistor.yaml").read_text())
    changes: list[dict[str, Any]] = [
        {}, {"loss": {"huber": "50m"}}, {"loss": "l3"}, {"colour": "red"}, {"version": 2},
        {"optimizer": "lm"}, {"optimizer": {"method": "ga", "population": 10}},
        {"optimizer": {"method": "newton"}}, {"optimizer": {"lm": {"starts": 3}}},
        {"simulator": {"tnom": "warm"}}, {"simulator": {"options": ["badmos3"]}},
        {"stages": [{"parameter": []}]}, {"datasets": [job["datasets"][0] | {"eror": "log"}]}]
    with tempfile.TemporaryDirectory() as folder:
        scratch_checkout(Path(folder))
        for change in changes:
            if validator.is_valid(job | change) != loader_accepts(job | change, Path(folder)):
                yield f"the schema and the loader disagree on {change}"


def main() -> None:
    faults = list(schema_faults())
    for page in PAGES:
        faults += [*broken_links(page), *failed_commands(page)]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
