//! The official releases against their published change logs, and each schema against itself.

use std::path::{Path, PathBuf};

use doorstep_codegen::diff::{self, Change, Code};
use doorstep_codegen::{Schema, Sources};

use crate::resolved;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/schemas").join(name)
}

fn changes(old: &str, new: &str) -> Vec<Change> {
    let [old, new] = [old, new].map(|name| resolved(Sources::new().path(path(&format!("{name}.exp")))));
    diff::schemas(&old, &new).unwrap().changes
}

#[track_caller]
fn find<'c>(changes: &'c [Change], place: &str, code: Code) -> &'c Change {
    let (declaration, member) = place.split_once('.').map_or((place, None), |(name, member)| (name, Some(member)));
    let is_wanted = |change: &&Change| {
        (&change.declaration[..], change.member.as_deref(), change.code) == (declaration, member, code)
    };
    changes.iter().find(is_wanted).unwrap_or_else(|| panic!("{place} has no {code:?}"))
}

fn texts(change: &Change) -> [&str; 2] {
    [&change.old, &change.new].map(|text| text.as_deref().unwrap_or_default())
}

#[test]
#[ignore = "needs ../shared"]
fn ifc2x3_to_ifc4() {
    for release in ["ifc-history/IFC4", "ifc/IFC4_ADD2_TC1"] {
        let changes = changes("ifc/IFC2X3_TC1", release);
        find(&changes, "IfcDoorType", Code::EntityAdded);
        find(&changes, "IfcRoot.OwnerHistory", Code::AttributeNowOptional);
        assert_eq!(changes.iter().filter(|change| change.member.as_deref() == Some("OwnerHistory")).count(), 1);
        let added =
            changes.iter().filter(|change| change.declaration == "IfcDoor" && change.code == Code::AttributeAdded);
        let added: Vec<&str> = added.filter_map(|change| change.member.as_deref()).collect();
        assert_eq!(added, ["PredefinedType", "OperationType", "UserDefinedOperationType"]);
        assert_eq!(
            find(&changes, "IfcRelDecomposes.RelatedObjects", Code::AttributeMovedToSubtype).notes,
            ["position 6"]
        );
        assert_eq!(find(&changes, "IfcBezierCurve", Code::EntityRemoved).successor, None);
        let moved = find(&changes, "IfcDoorPanelProperties", Code::SupertypesChanged);
        assert_eq!(texts(moved), ["IfcPropertySetDefinition", "IfcPreDefinedPropertySet"]);
        let [old, new] = texts(find(&changes, "IfcPropertySetDefinition.DefinesType", Code::InverseBoundsChanged));
        assert!(old.contains("[0:1]") && new.contains("[0:?]"));
        for rule in ["IfcDoorLiningProperties.WR31", "IfcDoorLiningProperties.WR32"] {
            let notes = &find(&changes, rule, Code::RuleChanged).notes;
            assert!(notes[0].starts_with("now refused") && notes[1].starts_with("now allowed"), "{notes:?}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn later_releases() {
    let addendum = changes("ifc-history/IFC4", "ifc-history/IFC4_ADD1");
    assert_eq!(
        texts(find(&addendum, "IfcDoorType.ParameterTakesPrecedence", Code::AttributeTypeChanged)),
        ["OPTIONAL BOOLEAN", "OPTIONAL IfcBoolean"]
    );
    find(&changes("ifc-history/IFC4X1", "ifc-history/IFC4X2"), "IfcProduct.PositionedRelativeTo", Code::InverseAdded);
    for release in ["ifc/IFC2X3_TC1", "ifc/IFC4_ADD2_TC1"] {
        let changes = changes(release, "ifc/IFC4X3_ADD2");
        assert_eq!(texts(find(&changes, "IfcBuiltElement", Code::EntityRenamed))[0], "IfcBuildingElement");
        assert_eq!(find(&changes, "IfcDoorStyle", Code::EntityRemoved).successor.as_deref(), Some("IfcDoorType"));
    }
}

/// Another schema name, the other letter case, other layout, no old remarks but new ones, and the entities reversed.
fn reformatted(text: &str, name: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let through = |end: &str| rest[1..].find(end).map_or(rest.len(), |at| at + 1 + end.len());
        let (length, piece) = match first {
            '\'' => (through("'"), rest[..through("'")].replace(&format!("'{}.", name.to_uppercase()), "'COPY.")),
            '(' if rest.starts_with("(*") => (through("*)"), " ".into()),
            '-' if rest.starts_with("--") => (through("\n"), " ".into()),
            ';' => (1, " (* ; *) ;\n\t".into()),
            _ if first.is_whitespace() => (first.len_utf8(), " ".into()),
            _ => (first.len_utf8(), first.to_ascii_lowercase().into()),
        };
        plain += &piece;
        rest = &rest[length..];
    }
    let renamed = plain.replacen(&name.to_lowercase(), "copy", 1);
    let mut pieces: Vec<&str> = renamed.split_inclusive("end_entity (* ; *) ;").collect();
    let last = pieces.len() - 1;
    pieces[1..last].reverse();
    pieces.concat()
}

#[test]
#[ignore = "needs ../shared"]
fn no_schema_differs_from_itself_or_a_reformatted_copy() {
    let files = ["ifc", "ifc-history", "step"].into_iter().flat_map(|folder| path(folder).read_dir().unwrap());
    let files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 13);
    let unchanged =
        |old: &Schema, new: &Schema| assert_eq!(diff::schemas(old, new).unwrap().changes, [], "{}", old.name());
    for file in files {
        let original = resolved(Sources::new().path(&file));
        let copy = reformatted(&String::from_utf8_lossy(&std::fs::read(&file).unwrap()), original.name());
        let copy = resolved(Sources::new().text("copy.exp", copy));
        assert_eq!(copy.name(), "copy");
        unchanged(&original, &original);
        unchanged(&original, &copy);
    }
    let modules = resolved(Sources::new().path(path("modules")));
    unchanged(&modules, &modules);
}
