//! Each rule of the four door specifications, passed and violated through the generated code.

use std::collections::BTreeSet;

use doorstep::{Outcome, Reader, Result, Schema, fp_model_door, ifc4_doors, ifc4x3_doors};

use crate::{file, with_ids};

/// A rule, records with a `%` in them, and what to put there to pass and to violate it.
type Case = (&'static str, &'static str, &'static str, &'static str);

fn assert_cases(schema: &'static Schema, cases: &[Case]) -> Result<()> {
    for (rule, records, passing, violating) in cases {
        for (filling, is_violated) in [(passing, false), (violating, true)] {
            let text = file(schema.name(), &with_ids(&records.replace('%', filling)));
            let report = Reader::new(&[schema]).read(text.as_bytes())?.validate();
            assert_eq!(
                report.findings.iter().any(|finding| finding.name == *rule),
                is_violated,
                "{rule} with {filling}"
            );
            assert!(report.not_evaluated.iter().all(|entry| entry.name != *rule), "{rule} with {filling}: {report:#?}");
        }
    }
    Ok(())
}

#[test]
fn ifc_door() -> Result<()> {
    let records = "#1=IFCDOOR(@,$,$,$,$,$,$,$,$,$,$,$,$); #2=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#3); #3=%;";
    let types = ("IFCDOORTYPE(@,$,'T',$,$,$,$,$,$,.DOOR.,.REVOLVING.,$,$)", "IFCTYPEPRODUCT(@,$,'T',$,$,$,$,$)");
    let cases = [("IfcDoor.CorrectStyleAssigned", records, types.0, types.1)];
    assert_cases(&ifc4x3_doors::SCHEMA, &cases).and_then(|()| assert_cases(&ifc4_doors::SCHEMA, &cases))
}

#[test]
fn ifc_door_type_and_panel_properties() -> Result<()> {
    let door_type = "#1=IFCDOORTYPE(@,$,'T',$,$,$,$,$,%,.USERDEFINED.,.REVOLVING.,$,$);";
    let panel = "#1=IFCDOORPANELPROPERTIES(@,$,$,$,$,.SLIDING.,$,.LEFT.,$); #2=%;";
    let (rule, other_type) = ("IfcDoorPanelProperties.ApplicableToType", "IFCTYPEOBJECT(@,$,'T',$,$,(#1))");
    let cases = [
        ("IfcDoorType.CorrectPredefinedType", door_type, "'Hatch'", "$"),
        (rule, panel, "IFCDOORTYPE(@,$,'T',$,$,(#1),$,$,$,.DOOR.,.REVOLVING.,$,$)", other_type),
        (rule, panel, "IFCDOORSTYLE(@,$,'T',$,$,(#1),$,$,.REVOLVING.,.WOOD.,.T.,.T.)", "IFCTYPEOBJECT(@,$,'T',$,$,$)"),
    ];
    assert_cases(&ifc4_doors::SCHEMA, &cases)
}

const STYLE: &str = "IFCDOORSTYLE(@,'S',$,#9,$,(#1),$,(#8),.REVOLVING.,.WOOD.,.T.,.T.)";
const PLAIN_TYPE: &str = "IFCTYPEOBJECT(@,'T',$,#9,$,(#1))";

const FP_CASES: [Case; 11] = [
    ("IfcNormalisedRatioMeasure.WR1", "#1=IFCDOORPANELPROPERTIES(@,$,$,#9,$,.SLIDING.,%,.LEFT.,$);", "1.", "1.01"),
    ("IfcPositiveLengthMeasure.WR1", "#1=IFCDOORPANELPROPERTIES(@,$,$,#9,%,.SLIDING.,$,.LEFT.,$);", "0.01", "0."),
    ("IfcRoot.UR1", "#1=IFCTYPEOBJECT('a',$,$,#9,$,$); #2=IFCTYPEOBJECT(%,$,$,#9,$,$);", "'A'", "'a'"),
    ("IfcDoorLiningProperties.WR1", "#1=IFCDOORLININGPROPERTIES(@,$,$,#9,1.,%,$,$,$,$,$,$,$,$,$);", "1.", "$"),
    ("IfcDoorLiningProperties.WR2", "#1=IFCDOORLININGPROPERTIES(@,$,$,#9,$,$,$,%,$,$,$,$,$,$,$);", "$", "1."),
    ("IfcDoorLiningProperties.WR3", "#1=IFCDOORLININGPROPERTIES(@,$,$,#9,$,$,$,$,1.,%,$,$,$,$,$);", "1.", "$"),
    ("IfcDoorLiningProperties.WR4", "#1=IFCDOORLININGPROPERTIES(@,$,$,#9,$,$,$,$,$,$,$,$,%,1.,$);", "1.", "$"),
    (
        "IfcDoorLiningProperties.WR5",
        "#1=IFCDOORLININGPROPERTIES(@,$,$,#9,$,$,$,$,$,$,$,$,$,$,$); #2=%;",
        STYLE,
        PLAIN_TYPE,
    ),
    (
        "IfcDoorPanelProperties.WR1",
        "#1=IFCDOORPANELPROPERTIES(@,$,$,#9,$,.SLIDING.,$,.LEFT.,$); #2=%;",
        STYLE,
        PLAIN_TYPE,
    ),
    ("IfcTypeObject.WR1", "#1=IFCTYPEOBJECT(@,%,$,#9,$,$);", "'T'", "$"),
    ("IfcPropertySet.WR31", "#1=IFCPROPERTYSET(@,%,$,#9,(#8));", "'P'", "$"),
];
const FP_UNDECLARED: [&str; 3] = ["IfcObject.WR1", "IfcPropertySet.WR32", "IfcTypeProduct.WR41"];

#[test]
fn fp_model_door() -> Result<()> {
    let tested: BTreeSet<_> =
        FP_CASES.iter().map(|case| case.0).chain(FP_UNDECLARED).chain(["IfcProduct.WR1"]).collect();
    assert_eq!(tested, fp_model_door::SCHEMA.rule_names().collect());
    assert_cases(&fp_model_door::SCHEMA, &FP_CASES)
}

/// The rule is false only for an IfcProductDefinitionShape, which the schema does not declare.
#[test]
fn fp_model_door_has_a_product_rule_that_nothing_can_violate() -> Result<()> {
    use fp_model_door::*;
    for parameters in ["#2,#3", "$,#3", "#2,$", "$,$"] {
        let records =
            format!("#1=IFCDOOR(@,$,$,$,$,{parameters},$,$,$); #2=FP_PLACE_OBJECT(); #3=FP_REPRESENT_PRODUCT();");
        let model: Model = file("FP_MODEL_DOOR", &with_ids(&records)).parse()?;
        assert_eq!(model.all::<IfcDoor>().next().expect("the door").check(rules::IFC_PRODUCT_WR1), Outcome::True);
    }
    Ok(())
}

#[test]
fn fp_model_door_never_passes_a_rule_with_an_undeclared_name() -> Result<()> {
    let records = format!("#1=IFCPROPERTYSET(@,'P',$,#9,(#8)); #2={STYLE}; #3=IFCDOOR(@,$,$,#9,$,$,$,$,$,$);");
    let report = file("FP_MODEL_DOOR", &with_ids(&records)).parse::<fp_model_door::Model>()?.validate();
    assert_eq!(report.not_evaluated.iter().map(|entry| &*entry.name).collect::<Vec<_>>(), FP_UNDECLARED);
    for (entry, name) in report.not_evaluated.iter().zip(["IsDefinedBy", "IfcUniquePropertyName", "ObjectTypeOf"]) {
        assert!(entry.reason.contains(name), "{entry:?}");
    }
    Ok(())
}
