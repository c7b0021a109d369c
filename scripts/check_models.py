#!/usr/bin/env python3
"""Check on the shared models what the comparison with the peers does not.

    check_models.py DOORS_BUILD COMPLETE_BUILD SHARED_FOLDER

COMPLETE_BUILD is a `doorstep` with the official IFC schemas, AP214 and the semantics schema built in.
"""

import json
import subprocess
import sys
from pathlib import Path

from harness import ask, require, run


def shown_doors_are_the_scheduled_ones(doorstep: Path, real: Path) -> None:
    schedule = json.loads((real / "doors.json").read_text())
    for model, doors in schedule.items():
        shown = {door["id"]: door["attributes"]["Name"] for door in ask(doorstep, "show", real / model, "IfcDoor")}
        require(shown == {door["id"]: door["name"] for door in doors}, f"the doors of {model} differ")
    print(f"{len(schedule)} models show the scheduled doors")


def real_files_are_read_or_refused_for_their_schema(doorstep: Path, real: Path) -> None:
    for model in sorted(real.glob("*.ifc*")):
        done = subprocess.run([doorstep, "validate", model], check=False, capture_output=True, text=True)
        is_refused = done.returncode == 2 and "FILE_SCHEMA" in done.stderr
        require(done.returncode in (0, 1) or is_refused, f"{model.name}: {done.stderr}")
        if is_refused:
            print(done.stderr.strip())


def everything_is_evaluated(doorstep: Path, models: list[Path]) -> None:
    require(models, "no models")
    for report in ask(doorstep, "validate", *models)["files"]:
        require(report["schema"] and not report["not_evaluated"], f"{report['path']}: {report['not_evaluated']}")
    print(f"every check is evaluated in {len(models)} models")


def threads_change_nothing(doorstep: Path, model: Path) -> None:
    validate = (doorstep, "validate", model, "--format", "json", "--threads")
    reports = {run(*validate, count, statuses=(1,)) for count in ("1", "2", "7")}
    require(len(reports) == 1, f"the findings of {model.name} depend on the number of threads")


def step_files_are_read_whole(doorstep: Path, step: Path) -> None:
    reports = {Path(report["path"]).name: report for report in ask(doorstep, "validate", *step.glob("*.st*p"))["files"]}
    require(reports["as1-oc-214.stp"]["instances"] == 6425, "as1-oc-214.stp has 6,425 instances")
    for name, report in reports.items():
        unread = [found for found in report["findings"] if found["kind"] == "syntax" and found["severity"] == "error"]
        require(report["schema"] and not unread and not report["outside_schema"], f"{name} is not read whole")
    print(f"{len(reports)} STEP files are read whole")


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    doors, complete, shared = (Path(argument).resolve() for argument in sys.argv[1:])
    real = shared / "models/real"
    shown_doors_are_the_scheduled_ones(doors, real)
    real_files_are_read_or_refused_for_their_schema(complete, real)
    everything_is_evaluated(complete, list((shared / "models/storm").glob("*.ifc")))
    everything_is_evaluated(complete, [shared / "semantics/probe.stp"])
    threads_change_nothing(complete, real / "House.ifc")
    step_files_are_read_whole(complete, shared / "models/step")


if __name__ == "__main__":
    main()
