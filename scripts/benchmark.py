#!/usr/bin/env python3
"""Run Doorstep beside its peers, and print ratios of whole-process medians and peak memory.

    benchmark.py SHARED_FOLDER [--work DIR] [SECTION...]

Sections: peers, scaling, shapes, builds. The default is all four. Run it on an otherwise idle machine.
It builds Doorstep and the Rust peers, and installs IfcOpenShell, under the work folder.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import hard_shapes
from harness import PROJECT

SCHEMA_OF = {"duplex.ifc": "IFC2X3_TC1.exp", "AC20-FZK-Haus.ifc": "IFC4_ADD2_TC1.exp"}
OPEN_SHELL = "import sys, ifcopenshell.validate as v; v.validate(sys.argv[1], v.json_logger(), express_rules=True)"
Command = Sequence[str | Path]


@dataclass
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def once(command: Command, folder: Path = PROJECT) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    # Exit status 1 only says that the model has findings.
    if process.returncode not in (0, 1):
        sys.exit(f"{command} failed with status {process.returncode}")
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e6)


def median(run: Callable[[], Cost]) -> Cost:
    """Three runs at least, and up to 21 while they are quick."""
    costs = [run() for _ in range(3)]
    while len(costs) < 21 and sum(cost.seconds for cost in costs) < 6:
        costs += [run(), run()]
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def measure(*command: str | Path) -> Cost:
    return median(lambda: once(command))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


class Bench:
    def __init__(self, shared: Path, work: Path) -> None:
        self.shared, self.work = shared.resolve(), work.resolve()
        self.work.mkdir(parents=True, exist_ok=True)
        environment = os.environ | {"DOORSTEP_SCHEMAS": str(self.shared / "schemas/ifc")}
        build = ["cargo", "build", "--quiet", "--release", "--bins", "--example", "count_instances"]
        subprocess.run([*build, "--target-dir", self.work / "target"], cwd=PROJECT, env=environment, check=True)
        self.doorstep = self.work / "target/release/doorstep"
        self.count = self.work / "target/release/examples/count_instances"

    def scaled(self, model: str, copies: int) -> Path:
        path = self.work / f"{copies}x-{model}"
        if not path.exists():
            with path.open("wb") as out:
                scale: Command = [sys.executable, self.shared / "tools/scale.py", self.shared / "models/real" / model]
                subprocess.run([*scale, str(copies)], stdout=out, check=True)
        return path

    def install_peers(self) -> tuple[Path, Path]:
        peers, python = self.work / "peers", self.work / "venv/bin/python"
        if not peers.exists():
            shutil.copytree(self.shared / "peers", peers, copy_function=shutil.copyfile)
            peers.chmod(0o755)
        subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=peers, check=True)
        subprocess.run([sys.executable, "-m", "venv", self.work / "venv"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "ifcopenshell==0.9.0.post1", "pytest"], check=True)
        return peers / "target/release/peers", python

    def peers(self) -> None:
        driver, python = self.install_peers()

        def rows() -> Iterable[Sequence[object]]:
            for model, schema in SCHEMA_OF.items():
                small, large = self.shared / "models/real" / model, self.scaled(model, 40)
                rules = self.shared / "schemas/ifc" / schema
                validate: Command = [self.doorstep, "validate", small]
                work: list[tuple[str, Command, str, Command]] = [
                    (
                        f"Validate {model} x 40",
                        [self.doorstep, "validate", large],
                        "ifc-validate",
                        [driver, "validate", large, rules],
                    ),
                    (f"Validate {model}", validate, "ifc-validate", [driver, "validate", small, rules]),
                    (f"Validate {model}", validate, "IfcOpenShell", [python, "-c", OPEN_SHELL, small]),
                    (f"Read {model} x 40", [self.count, large], "ifc-lite-core", [driver, "read", large]),
                ]
                for title, our_command, peer, their_command in work:
                    ours, theirs = measure(*our_command), measure(*their_command)
                    ratios = f"{theirs.seconds / ours.seconds:.1f}", f"{ours.megabytes / theirs.megabytes:.2f}"
                    yield title, ours, f"{peer}: {theirs}", *ratios

        table(["Work", "Doorstep", "Peer", "Times faster", "Share of memory"], rows())

    def validation_row(self, title: str, path: Path) -> Sequence[object]:
        cost, size = measure(self.doorstep, "validate", path), path.stat().st_size / 1e6
        return title, f"{size:.3g}" if size < 999 else f"{size:.0f}", cost, f"{cost.seconds / size * 1000:.1f}"

    def scaling(self) -> None:
        sizes = [("TallBuilding.ifc", 2), ("duplex.ifc", 4), ("duplex.ifc", 40), ("duplex.ifc", 380)]
        rows = (self.validation_row(f"{model} x {copies}", self.scaled(model, copies)) for model, copies in sizes)
        table(["Validate", "MB", "Doorstep", "ms per MB"], rows)

    def shapes(self) -> None:
        def rows() -> Iterable[Sequence[object]]:
            for title, size, records in hard_shapes.SHAPES:
                for count in (size // 10, size):
                    path = self.work / "shape.ifc"
                    hard_shapes.write(path, records(count))
                    yield self.validation_row(title.format(f"{count:,}"), path)

        table(["Validate", "MB", "Doorstep", "ms per MB"], rows())

    def builds(self) -> None:
        table(["Work", "Doorstep"], self.build_rows())

    def build_rows(self) -> Iterable[Sequence[object]]:
        ifc4, crate = self.shared / "schemas/ifc/IFC4_ADD2_TC1.exp", self.work / "ifc4"
        for schema in ("ifc/IFC4X3_ADD2.exp", "step/AP242.exp"):
            yield f"`check` {Path(schema).stem}", measure(self.doorstep, "check", self.shared / "schemas" / schema)

        def generate() -> Cost:
            shutil.rmtree(crate, ignore_errors=True)
            return once([self.doorstep, "generate", ifc4, "--out", crate / "a", "--runtime", PROJECT])

        yield "`generate` IFC4", median(generate)
        yield "The same from an unoptimised `build.rs`", self.build_script(ifc4)
        for arguments in (["check"], ["build", "--release"]):
            yield f"`cargo {' '.join(arguments)}` of that crate", self.rebuild(crate / "a", arguments)
        clone = self.work / "clone"
        shutil.rmtree(clone, ignore_errors=True)
        subprocess.run(["git", "clone", "--quiet", PROJECT, clone], check=True)
        yield "Fresh clone to the first result", once(["cargo", "run", "--", "validate", "examples/cottage.ifc"], clone)

    def rebuild(self, crate: Path, arguments: list[str]) -> Cost:
        """With the dependencies built, and nothing kept of the crate itself."""
        standalone(crate)
        subprocess.run(["cargo", *arguments, "--quiet"], cwd=crate, check=True)

        def run() -> Cost:
            subprocess.run(["cargo", "clean", "--quiet", "--package", "ifc4", *arguments[1:]], cwd=crate, check=True)
            return once(["cargo", *arguments], crate)

        return median(run)

    def build_script(self, schema: Path) -> Cost:
        crate = self.work / "script"
        (crate / "src").mkdir(parents=True, exist_ok=True)
        dependency = f"doorstep-codegen = {{ path = {json.dumps(str(PROJECT / 'codegen'))} }}"
        (crate / "Cargo.toml").write_text(
            f'[package]\nname = "script"\nedition = "2024"\n[dependencies]\n{dependency}\n'
        )
        generate = f"doorstep_codegen::Config::new().schema({json.dumps(str(schema))}).generate()"
        (crate / "src/main.rs").write_text(f"fn main() {{ {generate}.unwrap() }}")
        standalone(crate)
        subprocess.run(["cargo", "build", "--quiet"], cwd=crate, check=True)
        return measure("env", f"OUT_DIR={crate / 'out'}", crate / "target/debug/script")


def standalone(crate: Path) -> None:
    """Keeps a scratch crate out of the workspace whose `target` folder it may lie in."""
    manifest = crate / "Cargo.toml"
    if "[workspace]" not in manifest.read_text():
        manifest.write_text(manifest.read_text() + "[workspace]\n")


def main() -> None:
    sections = {"peers": Bench.peers, "scaling": Bench.scaling, "shapes": Bench.shapes, "builds": Bench.builds}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--work", type=Path, default=PROJECT / "target/benchmark")
    options = parser.parse_intermixed_args()
    if unknown := set(options.sections) - sections.keys():
        parser.error(f"unknown section: {', '.join(sorted(unknown))}")
    bench = Bench(options.shared, options.work)
    for section in options.sections or sections:
        sections[section](bench)


if __name__ == "__main__":
    main()
