#!/usr/bin/env python3
"""Compare the schemas in schema/ with the printed specifications and the official releases.

    compare_door_schemas.py SHARED_FOLDER [--schemas FOLDER]

Exits 1 on any difference that INTENDED does not list, and on a listed one that no longer occurs.
Rules are compared by label only. The reader below shares nothing with the generator's parser,
so a fault in one cannot hide in the other.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

RELEASES = {
    "IFC2X3_DOORS": ("schemas/ifc/IFC2X3_TC1.exp", "IFC2X3"),
    "IFC4_DOORS": ("schemas/ifc/IFC4_ADD2_TC1.exp", "IFC4"),
    "IFC4X3_DOORS": ("schemas/ifc/IFC4X3_ADD2.exp", "IFC4X3_ADD2, IFC4X3*"),
}
PRINTED = {"IfcDoor": "IFC4X3_DOORS", "IfcDoorType": "IFC4_DOORS", "IfcDoorPanelProperties": "IFC4_DOORS"}
# Wherever a release has these, a door schema has them and their supertypes, with every inverse.
DOOR_ENTITIES = (*PRINTED, "IfcDoorStandardCase", "IfcDoorStyle", "IfcDoorLiningProperties")

# Each reason, with the exact differences that it explains.
INTENDED: dict[str, list[str]] = {
    "The printed IfcDoor has this subtype, which ADD2 removed": [
        "IFC4X3_DOORS against its release: IfcDoorStandardCase is added",
        "IFC4X3_DOORS against its release: IfcDoor has SUPERTYPE OF ['IfcDoorStandardCase'], not []",
    ],
    "The rule keeps its printed label, which ADD2 changed": [
        "IFC4X3_DOORS against its release: IfcDoor adds WHERE CorrectStyleAssigned",
        "IFC4X3_DOORS against its release: IfcDoor omits WHERE CorrectTypeAssigned",
    ],
    "ADD2 added this rule after the page was printed, and today's files must meet it": [
        "IFC4X3_DOORS against the print: IfcDoor adds WHERE CorrectPredefinedType",
    ],
    "Deriving the axes needs IfcVector and vector algebra": [
        f"{schema} against its release: IfcAxis2Placement{dimensions} omits DERIVE P"
        for schema in RELEASES
        for dimensions in ("2D", "3D")
    ],
}

REMARK_OR_STRING = re.compile(r"'[^']*'|\(\*.*?\*\)|--[^\n]*", re.DOTALL)
DECLARATION = re.compile(r"\b(ENTITY|TYPE)\s+(\w+)(.*?)\bEND_\1\b", re.DOTALL)
SECTION = re.compile(r"(DERIVE|INVERSE|UNIQUE|WHERE)\b(.*)")
OPEN_MARK = "-- doorstep: open"


@dataclass
class Declaration:
    """An entity or a type, reduced to what is compared."""

    # What must be equal outright, such as "abstract" or "attributes".
    shape: dict[str, str] = field(default_factory=dict)
    # Named members, such as "INVERSE FillsVoids", with their types.
    members: dict[str, str] = field(default_factory=dict)
    supertypes: list[str] = field(default_factory=list)
    # The subtypes that SUPERTYPE OF names.
    exclusive: set[str] = field(default_factory=set)
    is_open: bool = False


Schema = dict[str, Declaration]


def without_remarks(text: str) -> str:
    """Empty every string and drop every remark, leaving a `@` for each open mark."""

    def replace(match: re.Match[str]) -> str:
        if match[0].strip() == OPEN_MARK:
            return "@"
        return "''" if match[0].startswith("'") else " "

    return REMARK_OR_STRING.sub(replace, text)


def tidy(text: str) -> str:
    """Remove the spacing that carries no meaning."""
    return re.sub(r" ?([^\w ]) ?", r"\1", " ".join(text.split()))


def names_after(keyword: str, header: str) -> list[str]:
    match = re.search(rf"{keyword} OF(\(.*?\))(?:SUBTYPE|$)", header)
    return [name for name in re.findall(r"\w+", match[1]) if name != "ONEOF"] if match else []


def read_declaration(kind: str, body: str) -> Declaration:
    header, *statements = tidy(body.replace("@", " ")).split(";")
    result = Declaration(shape={"kind": kind}, is_open="@" in body)
    if kind == "TYPE":
        result.shape["definition"] = header.removeprefix("=")
    else:
        result.supertypes = names_after("SUBTYPE", header)
        result.exclusive = set(names_after("SUPERTYPE", header))
        result.shape["supertypes"] = ",".join(result.supertypes)
        result.shape["abstract"] = str(header.startswith("ABSTRACT"))
        may_combine = len(result.exclusive) > 1 and not re.search(r"OF\(ONEOF\([\w,]+\)\)", header)
        result.shape["subtypes may combine"] = str(may_combine)

    section = None
    attributes = []
    for statement in filter(None, statements):
        if match := SECTION.match(statement):
            section, statement = match[1], match[2].strip()
        name, _, rest = statement.partition(":")
        if section is None:
            attributes.append(statement)
        else:
            result.members[f"{section} {name}"] = "" if section == "WHERE" else rest.partition(":=")[0]
    result.shape["attributes"] = "; ".join(attributes)
    return result


def read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def read_schema(path: Path) -> Schema:
    declarations = DECLARATION.findall(without_remarks(read_text(path)))
    schema = {name: read_declaration(kind, body) for kind, name, body in declarations}
    if not schema or len(schema) != len(declarations):
        raise ValueError(f"{path} declares nothing, or one name twice")
    return schema


def compare_declaration(ours: Declaration, theirs: Declaration) -> Iterator[str]:
    """Everything but which inverses are present, which depends on what is being compared."""
    for aspect, expected in theirs.shape.items():
        if ours.shape.get(aspect) != expected:
            yield f"has {aspect} `{ours.shape.get(aspect)}`, not `{expected}`"
    for member, found in ours.members.items():
        if member not in theirs.members:
            yield f"adds {member}"
        elif found != theirs.members[member]:
            yield f"has {member} `{found}`, not `{theirs.members[member]}`"
    for member in theirs.members:
        if member not in ours.members and not member.startswith("INVERSE "):
            yield f"omits {member}"


def missing_inverses(ours: Declaration, theirs: Declaration) -> list[str]:
    return [member for member in theirs.members if member.startswith("INVERSE ") and member not in ours.members]


def compare_with_printed(ours: Schema, printed: Schema) -> Iterator[str]:
    for name, theirs in printed.items():
        if name not in ours:
            yield f"{name} is missing"
            continue
        yield from (f"{name} {difference}" for difference in compare_declaration(ours[name], theirs))
        yield from (f"{name} omits {member}" for member in missing_inverses(ours[name], theirs))
        if ours[name].exclusive != theirs.exclusive:
            yield f"{name} has another SUPERTYPE OF"


def compare_subtypes(name: str, ours: Schema, release: Schema) -> Iterator[str]:
    left_out = [sub for sub, entity in release.items() if name in entity.supertypes and sub not in ours]
    if left_out and not ours[name].is_open:
        yield f"is not marked open, but {left_out[0]} is left out"
    if ours[name].is_open and not left_out:
        yield "is marked open, but no subtype is left out"
    kept = release[name].exclusive & ours.keys()
    # A lone subtype has nothing to exclude, so it need not be named.
    if ours[name].exclusive != kept and (ours[name].exclusive or len(kept) > 1):
        yield f"has SUPERTYPE OF {sorted(ours[name].exclusive)}, not {sorted(kept)}"


def undeclared_names(declaration: Declaration, ours: Schema, release: Schema) -> set[str]:
    text = " ".join([*declaration.shape.values(), *declaration.members.values()])
    return (set(re.findall(r"\w+", text)) & release.keys()) - ours.keys()


def with_supertypes(name: str, schema: Schema) -> set[str]:
    return {name}.union(*(with_supertypes(parent, schema) for parent in schema[name].supertypes))


def compare_with_release(ours: Schema, release: Schema) -> Iterator[str]:
    door_chains = {link for name in DOOR_ENTITIES if name in release for link in with_supertypes(name, release)}
    yield from (f"{name} is missing" for name in door_chains - ours.keys())
    for name, declaration in ours.items():
        if name not in release:
            yield f"{name} is added"
            continue
        differences = [*compare_declaration(declaration, release[name]), *compare_subtypes(name, ours, release)]
        differences += [f"uses undeclared {other}" for other in undeclared_names(declaration, ours, release)]
        if name in door_chains:
            differences += [f"omits {member}" for member in missing_inverses(declaration, release[name])]
        yield from (f"{name} {difference}" for difference in differences)


def compare_directives(path: Path, label: str) -> Iterator[str]:
    expected = rf"SCHEMA {path.stem};\s*-- doorstep: partial\s*-- doorstep: serves {re.escape(label)}\n"
    if not re.search(expected, read_text(path)):
        yield f"does not begin with the directives `partial` and `serves {label}`"


def compare_functional_part(path: Path, printed_path: Path) -> Iterator[str]:
    ours, printed = read_schema(path), read_schema(printed_path)
    yield from compare_with_printed(ours, printed)
    yield from (f"{name} is added" for name in ours.keys() - printed.keys())
    if "-- doorstep:" in read_text(path):
        yield "has a directive, but is complete"


def all_differences(folder: Path, shared: Path) -> set[str]:
    printed = shared / "spec/printed"
    part = "FP_MODEL_DOOR.exp"
    comparisons = [("FP_MODEL_DOOR against the print", compare_functional_part(folder / part, printed / part))]
    for name, (release, label) in RELEASES.items():
        path = folder / f"{name}.exp"
        ours = read_schema(path)
        comparisons.append((name, compare_directives(path, label)))
        comparisons.append((f"{name} against its release", compare_with_release(ours, read_schema(shared / release))))
        for entity in (entity for entity, schema in PRINTED.items() if schema == name):
            page = read_schema(printed / f"{entity}.exp")
            comparisons.append((f"{name} against the print", compare_with_printed(ours, page)))
    return {f"{title}: {difference}" for title, differences in comparisons for difference in differences}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path, metavar="SHARED_FOLDER")
    parser.add_argument("--schemas", type=Path, default=Path(__file__).resolve().parent.parent / "schema")
    options = parser.parse_args()
    try:
        found = all_differences(options.schemas, options.shared)
    except (OSError, ValueError) as error:
        print(f"cannot compare: {error}", file=sys.stderr)
        return 2

    intended = {difference for differences in INTENDED.values() for difference in differences}
    faults = sorted(found - intended) + [f"listed as intended, but not found: {gone}" for gone in intended - found]
    for fault in faults:
        print(fault)
    print(f"{len(found & intended)} intended differences, {len(faults)} faults")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
