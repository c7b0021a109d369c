#!/usr/bin/env python3
"""Run Doorstep beside its peers, and print ratios of whole-process medians and peak memory.

    benchmark.py SHARED_FOLDER [--work DIR] [--complete FILE] [--default FILE] [--release FILE] [SECTION...]

Sections: added, release, step, peers, scaling, shapes, edits, xml, pages, views, builds. The default is all.
Run it on an otherwise idle machine.
Under the work folder it builds what the chosen sections need, unless an option names a binary that is already built.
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
from functools import cached_property
from pathlib import Path

import hard_shapes
from harness import PROJECT, ask, require

SCHEMA_OF = {"duplex.ifc": "IFC2X3_TC1.exp", "AC20-FZK-Haus.ifc": "IFC4_ADD2_TC1.exp"}
OPEN_SHELL = "import sys, ifcopenshell.validate as v; v.validate(sys.argv[1], v.json_logger(), express_rules=True)"
RELEASE = "d42f690"
# Where two share a name the later one stays, so these make a dozen.
DOZEN = ["ifc-history", "ifc", "step", "modules"]
STEP_SCHEMAS = ["AP203.exp", "AP214E3.exp", "AP242.exp"]
TINY_AP242 = """ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF'));ENDSEC;DATA;
#1=APPLICATION_CONTEXT('benchmark');
#2=APPLICATION_PROTOCOL_DEFINITION('','ap242_managed_model_based_3d_engineering',2014,#1);
ENDSEC;END-ISO-10303-21;
"""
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
    return typical(costs)


def typical(costs: Sequence[Cost]) -> Cost:
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def side_by_side(first: Command, second: Command) -> tuple[Cost, Cost]:
    """The two take turns, so that a change in the machine's speed meets both."""
    pairs = [(once(first), once(second)) for _ in range(11)]
    return typical([pair[0] for pair in pairs]), typical([pair[1] for pair in pairs])


def measure(*command: str | Path) -> Cost:
    return median(lambda: once(command))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


class Bench:
    def __init__(self, shared: Path, work: Path, built: dict[str, Path | None]) -> None:
        self.shared = shared.resolve()
        self.work = work.resolve()
        self.work.mkdir(parents=True, exist_ok=True)
        self.built = {name: path.resolve() for name, path in built.items() if path}

    def build(self, checkout: Path, target: str, is_complete: bool, *wanted: str) -> Path:
        environment = os.environ | {"DOORSTEP_SCHEMAS": str(self.shared / "schemas/ifc") if is_complete else ""}
        build: Command = ["cargo", "build", "--quiet", "--release", *wanted, "--target-dir", self.work / target]
        subprocess.run(build, cwd=checkout, env=environment, check=True)
        return self.work / target / "release"

    @cached_property
    def doorstep(self) -> Path:
        """With the official IFC schemas built in."""
        return self.built.get("complete") or self.build(PROJECT, "target", True, "--bins") / "doorstep"

    @cached_property
    def count(self) -> Path:
        return (
            self.build(PROJECT, "target", True, "--bins", "--example", "count_instances") / "examples/count_instances"
        )

    @cached_property
    def default_build(self) -> Path:
        return self.built.get("default") or self.build(PROJECT, "default", False, "--bins") / "doorstep"

    @cached_property
    def release_build(self) -> Path:
        if "release" in self.built:
            return self.built["release"]
        checkout = self.work / RELEASE
        if not checkout.exists():
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", PROJECT, checkout], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=checkout, check=True)
        return self.build(checkout, f"{RELEASE}-target", True, "--bins") / "doorstep"

    def scaled(self, model: str, copies: int) -> Path:
        path = self.work / f"{copies}x-{model}"
        if not path.exists():
            with path.open("wb") as out:
                scale: Command = [sys.executable, self.shared / "tools/scale.py", self.shared / "models/real" / model]
                subprocess.run([*scale, str(copies)], stdout=out, check=True)
        return path

    def added(self) -> None:
        home = self.work / "home"
        shutil.rmtree(home, ignore_errors=True)
        loaded: Command = ["env", f"DOORSTEP_HOME={home}", self.default_build]
        once([*loaded, "schemas", "add", *(self.shared / "schemas" / folder for folder in DOZEN)])
        large = self.scaled("duplex.ifc", 40)
        small = self.shared / "models/real/duplex.ifc"
        tiny = self.work / "tiny.stp"
        tiny.write_text(TINY_AP242)
        # A partial or built-in schema in the added one's place would flatter the figures.
        listing = ask(*loaded, "schemas")["schemas"]
        require(sum(schema["origin"] == "added" for schema in listing) == 12, "a dozen schemas should be added")
        require(not any(it["name"] == "IFC2X3" and it["origin"] != "added" for it in listing), "IFC2X3 is built in")

        def rows() -> Iterable[Sequence[object]]:
            for title, model in (("duplex.ifc x 40", large), ("duplex.ifc", small)):
                added, compiled = side_by_side([*loaded, "validate", model], [self.doorstep, "validate", model])
                more = f"{added.megabytes - compiled.megabytes:.0f}"
                yield title, added, compiled, f"{added.seconds / compiled.seconds:.2f}", more
            yield "A tiny AP242 file", measure(*loaded, "validate", tiny), "", "", ""

        table(["Validate, with a dozen schemas added", "Added", "Compiled", "Times as long", "MB more"], rows())

    def release(self) -> None:
        def rows() -> Iterable[Sequence[object]]:
            for model in SCHEMA_OF:
                path = self.scaled(model, 40)
                today, then = side_by_side([self.doorstep, "validate", path], [self.release_build, "validate", path])
                yield f"{model} x 40", today, then, f"{today.seconds / then.seconds:.2f}"

        table(["Validate, compiled", "Today", f"Release {RELEASE}", "Times as long"], rows())

    def step(self) -> None:
        home = self.work / "step-home"
        shutil.rmtree(home, ignore_errors=True)
        loaded: Command = ["env", f"DOORSTEP_HOME={home}", self.default_build]
        once([*loaded, "schemas", "add", *(self.shared / "schemas/step" / name for name in STEP_SCHEMAS)])

        def rows() -> Iterable[Sequence[object]]:
            for model in sorted(self.shared.glob("step/*/*.stp")):
                report = ask(*loaded, "validate", model)["files"][0]
                require(not any("limit" in it["reason"] for it in report["not_evaluated"]), f"{model} passes a limit")
                # The same header with no records takes the time of loading the schema.
                empty = self.work / "empty.stp"
                empty.write_bytes(model.read_bytes().partition(b"DATA;")[0] + b"DATA;ENDSEC;END-ISO-10303-21;")
                whole, loading = side_by_side([*loaded, "validate", model], [*loaded, "validate", empty])
                size = model.stat().st_size / 1e6
                yield model.name, f"{size:.1f}", whole, f"{(whole.seconds - loading.seconds) / size:.3f}"

        table(["Validate", "MB", "Whole process", "s per MB beyond loading the schema"], rows())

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

    def edits(self) -> None:
        program = self.build(PROJECT, "default", False, "--example", "time_edits") / "examples/time_edits"
        wide = self.work / "wide.ifc"
        hard_shapes.write(wide, hard_shapes.wide_relationships(100_000))
        columns = []
        for model in (self.scaled("duplex.ifc", 40), wide):
            outputs = [subprocess.check_output([program, model], text=True) for _ in range(3)]
            runs = [dict(line.split("\t") for line in output.splitlines()) for output in outputs]
            columns.append({title: statistics.median(float(it[title]) for it in runs) for title in runs[0]})
        rows = ([title, *(f"{column[title]:.3g} s" for column in columns)] for title in columns[0])
        table(["10,000 elements", "duplex.ifc x 40", "Relationships with 100,000 members"], rows)

    def views(self) -> None:
        schema = self.shared / "schemas/ifc/IFC4_ADD2_TC1.exp"
        reference = self.shared / "mvd/ReferenceView_V1-2.mvdxml"
        views = [reference, self.shared / "mvd/DesignTransferView_V1-1.mvdxml"]
        compiling = ([view.stem, measure(self.default_build, "mvd", view, "--schema", schema)] for view in views)
        table(["Compile for IFC4", "Whole process"], compiling)

        def rows() -> Iterable[Sequence[object]]:
            for model, copies in (("AC20-FZK-Haus.ifc", 40), ("_test_simple.ifc", 240)):
                validate: Command = [self.default_build, "validate", self.scaled(model, copies), "--schema", schema]
                viewed, plain = side_by_side([*validate, "--mvd", reference], validate)
                yield f"{model} x {copies}", viewed, plain, f"{viewed.seconds / plain.seconds:.2f}"

        table(["Validate, with IFC4 loaded", "With the Reference View", "Without", "Times as long"], rows())

    def pages(self) -> None:
        site, schemas = self.work / "site", self.shared / "schemas"
        ifc = schemas / "ifc/IFC4X3_ADD2.exp"
        older = [f"--since={schemas / 'ifc' / name}.exp" for name in ("IFC4_ADD2_TC1", "IFC2X3_TC1")]

        def row(title: str, *arguments: str | Path) -> Sequence[object]:
            def write() -> Cost:
                shutil.rmtree(site, ignore_errors=True)
                return once([self.default_build, "doc", *arguments, "--out", site])

            cost = median(write)
            megabytes = sum(file.stat().st_size for file in site.iterdir()) / 1e6
            return title, cost, len(list(site.glob("*.html"))), f"{megabytes:.0f}"

        rows = [
            row("IFC4X3_ADD2", ifc),
            row("The same, since IFC4 and IFC2X3", ifc, *older),
            row("AP242", schemas / "step/AP242.exp"),
        ]
        table(["`doc` into an empty folder", "Doorstep", "Pages", "MB written"], rows)

    def xml(self) -> None:
        def rows() -> Iterable[Sequence[object]]:
            for model, copies in (("duplex.ifc", 10), ("AC20-FZK-Haus.ifc", 12)):
                part21, xml = self.scaled(model, copies), self.work / "model.ifcxml"
                writing = measure(self.doorstep, "convert", part21, "--out", xml)
                reading, plain = side_by_side([self.doorstep, "show", xml], [self.doorstep, "show", part21])
                size = xml.stat().st_size / 1e6
                for work, cost in (("Read", reading), ("Convert to", writing)):
                    ratios = f"{size / cost.seconds:.0f}", f"{cost.megabytes / plain.megabytes:.2f}"
                    yield f"{work} {model} x {copies}", f"{size:.0f}", cost, *ratios

        table(["ifcXML", "MB", "Doorstep", "MB a second", "Times the memory of reading Part 21"], rows())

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
    sections = {
        "added": Bench.added,
        "release": Bench.release,
        "step": Bench.step,
        "peers": Bench.peers,
        "scaling": Bench.scaling,
        "shapes": Bench.shapes,
        "edits": Bench.edits,
        "xml": Bench.xml,
        "pages": Bench.pages,
        "views": Bench.views,
        "builds": Bench.builds,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("sections", nargs="*", metavar="SECTION")
    parser.add_argument("--work", type=Path, default=PROJECT / "target/benchmark")
    parser.add_argument("--complete", type=Path, help="an optimised doorstep with the official IFC schemas built in")
    parser.add_argument("--default", type=Path, help="an optimised doorstep with only the door schemas")
    parser.add_argument("--release", type=Path, help=f"as --complete, built from {RELEASE}")
    options = parser.parse_intermixed_args()
    if unknown := set(options.sections) - sections.keys():
        parser.error(f"unknown section: {', '.join(sorted(unknown))}")
    built = {"complete": options.complete, "default": options.default, "release": options.release}
    bench = Bench(options.shared, options.work, built)
    for section in options.sections or sections:
        sections[section](bench)


if __name__ == "__main__":
    main()
