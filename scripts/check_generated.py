#!/usr/bin/env python3
"""Generate a crate from each schema, outside the checkout, and compile it with warnings denied.

    check_generated.py DOORSTEP SHARED_FOLDER

A rule that the generator cannot compile has a diagnostic, so those must be exactly the known ones.
"""

import os
import sys
import tempfile
from pathlib import Path

from harness import PROJECT, ask, require, run

UNCOMPILED = {"undeclared-name", "argument-count", "invalid-statement"}
KNOWN_DEFECTS = {"FP_MODEL_DOOR": 4}
MISSPELLINGS = {"IFC4_ADD2_TC1": ["IFCTRANFORMERTYPE", "IFCSWEPTDISCSOLID"], "IFC4X3_ADD2": ["IFCCURVESEGMENT2D"]}


def check(doorstep: Path, schema: Path, *options: str) -> None:
    diagnostics = ask(doorstep, "check", schema)["diagnostics"]
    defects = [found["message"] for found in diagnostics if found["code"] in UNCOMPILED]
    require(len(defects) == KNOWN_DEFECTS.get(schema.stem, 0), f"{schema.name} has uncompiled rules: {defects}")
    linted = " ".join(found["message"] for found in diagnostics if found["code"] == "unknown-type-name")
    require(all(name in linted for name in MISSPELLINGS.get(schema.stem, [])), f"a lint is missing in {schema.name}")
    with tempfile.TemporaryDirectory() as folder:
        run(doorstep, "generate", schema, "--out", folder, "--runtime", PROJECT, *options)
        run("cargo", "check", folder=Path(folder))
    print(f"{schema.name} {' '.join(options)}: compiles, with {len(defects)} defects in rules", flush=True)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    doorstep, shared = (Path(argument).resolve() for argument in sys.argv[1:])
    os.environ.update(RUSTFLAGS="-Dwarnings", CARGO_TARGET_DIR=str(PROJECT / "target/generated"), CARGO_INCREMENTAL="0")
    for printed in (shared / "spec/printed").glob("*.exp"):
        run(doorstep, "check", "--syntax-only", printed)
    long_forms = [path for kind in ("ifc", "ifc-history", "step") for path in (shared / "schemas" / kind).glob("*.exp")]
    for schema in [shared / "spec/printed/FP_MODEL_DOOR.exp", shared / "schemas/modules", *sorted(long_forms)]:
        check(doorstep, schema)
    check(doorstep, shared / "schemas/ifc/IFC4_ADD2_TC1.exp", "--only", "IfcDoor,IfcDoorType")


if __name__ == "__main__":
    main()
