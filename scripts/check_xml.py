#!/usr/bin/env python3
"""Compare XSDs with the official ones, read real ifcXML, and have libxml2 validate what Doorstep writes.

    check_xml.py DOORS_BUILD COMPLETE_BUILD SHARED_FOLDER

COMPLETE_BUILD is a `doorstep` with the official IFC schemas and AP214 built in.
"""

import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lxml import etree

from harness import PROJECT, ask, require, run

XSDS = {"IFC2X3": "IFC2X3.xsd", "IFC4": "IFC4_ADD2_TC1.xsd", "IFC4X3_ADD2": "IFC4X3_ADD2.xsd"}
# Without these no validator compiles the official files: a remote import, and four slips in IFC4X3's.
REPAIRS = {
    "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL/ex.xsd": "ex.xsd",
    'Exponents" nillable="true"/>': 'Exponents" nillable="true" minOccurs="0"/>',
    'maxOccurs="?"': 'maxOccurs="1"',
    'itemType="ifc:IfcBinary"': 'itemType="xs:hexBinary"',
    'type="ifc:IfcCompoundPlaneAngleMeasure" use': 'type="ifc:List-IfcCompoundPlaneAngleMeasure" use',
}
# The page of each printed declaration, and the release that it is from.
PRINTED = {"IfcDoor": "IFC4X3_ADD2", "IfcDoorType": "IFC4", "IfcDoorPanelProperties": "IFC4"}
# Each exporter wrote its twin at another time, and Allplan gave that one other GlobalIds.
TWINS = {"4walls1floorSite.ifcxml": [], "allplan.ifcXML": ["GlobalId", "CreationDate"]}
# What the exporter of this twin left out of the XML: five directions that nothing uses, and a library.
LEFT_OUT = {"IFCDIRECTION": 5, "IFCPROJECTLIBRARY": 1}
# No schema at hand has the label of this one.
OLDER = {"Vogel_Gesamt.ifc": "IFC2X3"}


class Checks:
    def __init__(self, doors: Path, complete: Path, shared: Path, scratch: Path) -> None:
        self.doors, self.doorstep, self.shared, self.scratch = doors, complete, shared, scratch
        (scratch / "ex.xsd").write_bytes((shared / "xml/xsd/ex.xsd").read_bytes())

    def tool(self, name: str, *arguments: str | Path) -> str:
        return run(sys.executable, self.shared / "tools" / name, *arguments).strip()

    def xsd(self, schema: str | Path, *options: str | Path) -> Path:
        path = self.scratch / f"{Path(schema).stem}.xsd"
        path.write_text(run(self.doorstep, "xsd", schema, *options))
        return path

    def official_xsds(self) -> None:
        official = self.shared / "xml/xsd"
        ours = self.xsd("IFC4", "--config", official / "IFC4_ADD2_config.xml")
        print("IFC4 with its configuration:", self.tool("same_xsd.py", official / XSDS["IFC4"], ours))
        facts = etree.parse(PROJECT / "xml/src/binding/releases.xml")
        for schema, name in (("IFC2X3", "elements"), ("IFC4", "attributes")):
            configuration = self.scratch / "configuration.xml"
            configuration.write_bytes(etree.tostring(facts.findall(f"configuration[@id='{name}']")[0]))
            ours = self.xsd(schema, "--config", configuration)
            print(f"{schema} as it is written:", self.tool("same_xsd.py", official / XSDS[schema], ours))

    def printed_declarations(self) -> None:
        def declarations(text: str, entity: str, name: str) -> Path:
            found = re.search(f'<xs:element name="{entity}" .*?</xs:complexType>', text, re.DOTALL)
            require(found, f"{name} lacks {entity}")
            path = self.scratch / name
            path.write_text(f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{found and found[0]}</xs:schema>')
            return path

        for entity, schema in PRINTED.items():
            page = declarations((self.shared / f"spec/{entity}.txt").read_text(), entity, "page.xsd")
            ours = declarations(self.xsd(schema).read_text(), entity, "ours.xsd")
            print(f"{entity} as printed:", self.tool("same_xsd.py", page, ours))

    def records(self, model: Path) -> list[str]:
        lines = run(self.doorstep, "show", model, "--format", "step", statuses=(0, 1)).splitlines()
        return [line for line in lines if line.startswith("#")]

    def real_xml(self) -> None:
        folder = self.shared / "xml/models"
        for model in sorted(folder.glob("*.ifc[xXz]*")):
            reports = [ask(build, "validate", model)["files"][0] for build in (self.doors, self.doorstep)]
            require(reports[0]["instances"] == reports[1]["instances"], f"{model} has other instances in a door schema")
            for report in reports:
                faults = {
                    it["code"] for it in report["findings"] if (it["kind"], it["severity"]) == ("syntax", "error")
                }
                require(faults <= {"unreadable-value", "dangling-reference"}, f"{model} is not read whole: {faults}")
        for name, ignored in TWINS.items():
            twins = folder / name, (folder / name).with_suffix(".ifc")
            print(f"{name} and its twin:", self.tool("same_model.py", self.doorstep, *twins, *ignored))
        wall = folder / "wall-with-opening-and-window.ifcxml"
        xml, twin = (
            Counter(re.sub(r"#\d+|\$", "", it) for it in self.records(model))
            for model in (wall, wall.with_suffix(".ifc"))
        )
        missing = Counter(record[1:].partition("(")[0] for record in (twin - xml).elements())
        require(missing == LEFT_OUT and not xml - twin, f"{wall} differs from its twin: {twin - xml}, {xml - twin}")
        text = wall.read_text(encoding="utf-8-sig")
        saved = self.scratch / "saved.ifcxml"
        saved.write_bytes(re.sub(r"\n\s*", "\r\n\t", text.replace("utf-8", "utf-16")).encode("utf-16"))
        require(self.records(saved) == self.records(wall), f"{wall} reads otherwise as UTF-16")

    def validator(self, path: Path) -> etree.XMLSchema:
        text = path.read_text(encoding="utf-8-sig")
        for slip, repair in REPAIRS.items():
            text = text.replace(slip, repair)
        repaired = self.scratch / f"repaired-{path.name}"
        repaired.write_text(text)
        return etree.XMLSchema(etree.parse(repaired))

    def round_trip(self, model: Path) -> tuple[str, bool, Path]:
        """Gives the schema, whether every value has the form of its type, and the XML."""
        stem = self.scratch / f"{model.parent.name}-{model.stem}"
        xml, back, plain = (Path(f"{stem}{ending}") for ending in (".xml", ".back.stp", ".plain.stp"))
        schema = ["--schema", OLDER[model.name]] if model.name in OLDER else []
        for source, out in ((model, xml), (xml, back), (model, plain)):
            run(self.doorstep, "convert", source, "--out", out, *schema)

        def lines(path: Path) -> list[str]:
            """Nested inverses do not keep the order of a set, and a comment cannot have `--`."""
            text = re.sub(r"/\*.*?\*/", lambda it: it[0].replace(" ", ""), path.read_text(), flags=re.DOTALL)
            return re.sub(
                r"(?<=,\()#[#\d,]+(?=\),#|\),IFC)", lambda it: str(sorted(it[0].split(","))), text
            ).splitlines()

        different = [pair for pair in zip(lines(plain), lines(back), strict=True) if pair[0] != pair[1]]
        require(not different, f"{model} comes back changed: {different[:3]}")
        if model.parent.name == "real" and not schema:
            self.tool("same_model.py", self.doorstep, model, xml)
        report = ask(self.doorstep, "validate", xml, *schema)["files"][0]
        errors = {it["kind"] for it in report["findings"] if it["severity"] == "error"}
        return report["schema"], not errors & {"attribute", "entity"}, xml

    def round_trips(self) -> None:
        xsds = {schema: self.shared / "xml/xsd" / name for schema, name in XSDS.items()}
        xsds["AUTOMOTIVE_DESIGN"] = self.xsd("AUTOMOTIVE_DESIGN")
        patterns = ("real/*.ifc*", "storm/*.ifc", "step/*.st*p")
        models = sorted(model for pattern in patterns for model in (self.shared / "models").glob(pattern))
        valid: Counter[str] = Counter()
        with ThreadPoolExecutor(2) as pool:
            round_trips = pool.map(self.round_trip, models)
            # One at a time: libxml2 sets up its built-in types without a lock.
            validators = {schema: self.validator(path) for schema, path in xsds.items()}
            for schema, is_well_typed, xml in round_trips:
                document = etree.parse(xml)
                # The random models have every entity, and their few wrong values do not show in an XSD.
                if is_well_typed or xml.name.startswith("storm"):
                    validator = validators[schema]
                    require(validator.validate(document), f"{xml.name} is not valid: {str(validator.error_log)[:900]}")
                    valid[schema] += 1
        require(valid.keys() == validators.keys(), f"some XSD was not tried: {valid}")
        print(f"{len(models)} models come back the same, and libxml2 accepts those that it must: {dict(valid)}")


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    doors, complete, shared = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        checks = Checks(doors, complete, shared, Path(scratch))
        checks.official_xsds()
        checks.printed_declarations()
        checks.real_xml()
        checks.round_trips()


if __name__ == "__main__":
    main()
