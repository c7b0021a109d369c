#!/usr/bin/env python3
"""Run the official mvdXML views and IfcDoor's printed fragment on the real IFC4 models.

    check_views.py DOORSTEP SHARED_FOLDER

Each printed rule file must draw no diagnostic, and must give the same findings on its own as `--mvd` does.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import ask, require, run

MODELS = ["AC20-FZK-Haus.ifc", "IfcOpenHouse_IFC4.ifc", "SampleHouse4.ifc", "_test_simple.ifc"]


def places(findings: list[Any]) -> list[tuple[str, int]]:
    return sorted((finding["severity"], finding["instance"]) for finding in findings)


def check(doorstep: Path, shared: Path, schema: str | Path, views: list[Path], rules: Path) -> list[Any]:
    """Returns the report on each model."""
    title = f"{views[0].name} with {Path(schema).name}"
    rules.write_text(run(doorstep, "mvd", *views, "--schema", schema))
    diagnostics = ask(doorstep, "check", "--strict", rules, "--schema", schema)["diagnostics"]
    require(not diagnostics, f"{title}: the rule file has diagnostics")

    validate: list[str | Path] = [doorstep, "validate", "--schema", schema]
    validate += [shared / "models/real" / model for model in MODELS]
    reports: list[Any] = ask(*validate, *(f"--mvd={view}" for view in views))["files"]
    for report, alone in zip(reports, ask(*validate, "--rules", rules)["files"], strict=True):
        judged = [it for it in report["findings"] if it["kind"] == "concept"]
        ruled = [it for it in alone["findings"] if it["name"].startswith("mvd_")]
        require(places(judged) == places(ruled), f"{title}: the rule file differs on {report['path']}")
        require(any(it["met"] for it in report["concepts"]), f"{title}: nothing is met on {report['path']}")
    print(f"{title}: {len(reports[0]['concepts'])} concepts")
    return reports


def main(doorstep: Path, shared: Path) -> None:
    complete = shared / "schemas/ifc/IFC4_ADD2_TC1.exp"
    reference = shared / "mvd/ReferenceView_V1-2.mvdxml"
    design_transfer = shared / "mvd/DesignTransferView_V1-1.mvdxml"
    fragment = shared / "spec/printed/IfcDoor.mvdxml"
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder) / "rules.exp"
        check(doorstep, shared, "IFC4_DOORS", [fragment, reference], rules)
        for report in check(doorstep, shared, complete, [reference], rules):
            errors = [it for it in report["findings"] if it["kind"] == "concept" and it["severity"] == "error"]
            require(not errors, f"{report['path']} has errors against the Reference View")
        for report in check(doorstep, shared, complete, [fragment, design_transfer], rules):
            require(not report["not_evaluated"], f"{report['path']}: {report['not_evaluated']}")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
