//! References, sub-templates, constraints, and concepts without rules.

use crate::{check, concept, mandatory, root, rule, run};

fn with_template(rules: &str, parameters: &str) -> String {
    let template = format!(
        r#"<ConceptTemplate uuid="own" name="Own" applicableEntity="door"><Rules>{rules}</Rules></ConceptTemplate>"#
    );
    format!("<mvdXML>{template}{}</mvdXML>", mandatory("own", &rule(parameters)))
}

fn constraint(expression: &str) -> String {
    format!(r#"<Constraints><Constraint Expression="{expression}"/></Constraints>"#)
}

fn link(attribute: &str, entity: &str, content: &str) -> String {
    format!(
        r#"<AttributeRule AttributeName="{attribute}"><EntityRules><EntityRule EntityName="{entity}">{content}</EntityRule></EntityRules></AttributeRule>"#
    )
}

#[test]
fn a_cycle_of_references_ends_and_so_does_one_in_the_model() {
    check("upward", &[("Name[Value]='Wall'", &[1, 2, 3])]);
    check("steps", &[("UpName[Value]='Wall'", &[1]), ("UpUpUpName[Value]='Wall'", &[3])]);
    assert_eq!(run(&mandatory("upward", "")).met(), [[1, 2, 3, 4]]);
}

#[test]
fn a_sub_template_has_the_rules_of_its_parent() {
    let view = root("single", &concept("", "single", &rule("Property[Value]='Fire' AND Value[Value]='EI60'")));
    assert_eq!(run(&view).met(), [[34]]);
}

#[test]
fn a_constraint_keeps_branches_from_the_instances_that_break_it() {
    let facts = link("facts", "fact", r#"<AttributeRule AttributeName="name" RuleID="Property"/>"#);
    let sheets = |rules: String| link("described_by", "describes", &link("data", "sheet", &(rules + &facts)));
    let on_value = link("name", "label", &constraint("[Value]='Common'"));
    let on_attribute = format!(
        r#"<AttributeRule AttributeName="name" RuleID="N">{}</AttributeRule>"#,
        constraint("N[Value]='Common'")
    );
    let on_instance = format!(r#"<AttributeRule AttributeName="name" RuleID="N"/>{}"#, constraint("N[Value]=reg'C.*'"));
    for rules in [on_value, on_attribute, on_instance] {
        assert_eq!(run(&with_template(&sheets(rules.clone()), "Property[Value]='Gap'")).met(), [[2, 3]], "{rules}");
    }
    let sizes = sheets(link("name", "label", &constraint("[Value]='Sizes'")));
    assert_eq!(run(&with_template(&sizes, "")).met(), [[1]]);
}

#[test]
fn a_cardinality_of_the_first_version_is_a_constraint() {
    let met = |rule: &str| run(&with_template(rule, "")).verdicts.remove(0).met;
    assert_eq!(met(r#"<AttributeRule AttributeName="keys" Cardinality="ZeroToOne"/>"#), [3, 4]);
    assert_eq!(met(r#"<AttributeRule AttributeName="name" Cardinality="One"/>"#), [1, 2, 3]);
}

#[test]
fn a_concept_without_rules_asks_for_what_its_template_describes() {
    let styled = run(&mandatory("styled", ""));
    assert_eq!(styled.met(), [[1]]);
    assert_eq!(styled.report.findings[0].message, "#2 door should have style(door_style), but has style = #6 thing");
    assert_eq!(run(&with_template(r#"<AttributeRule AttributeName="height"/>"#, "")).met(), [[1, 2]]);
}

#[test]
fn an_attribute_that_only_a_subtype_has_is_absent_from_others() {
    let parts = run(&root("part", &concept("", "all", &rule("Width[Exists]=FALSE"))));
    assert_eq!(parts.met(), [[3, 5]]);
    let styles = run(&root("door_style", &concept("", "all", &rule("Width[Value]>0"))));
    assert_eq!((styles.not_met(), styles.warnings()), (vec![&[10][..]], vec![]));
}

#[test]
fn a_function_is_named_for_the_type_that_it_asks_for() {
    let run = run(&mandatory("all", &rule("Style[Type]='door_style'")));
    assert!(run.rules.express().contains("FUNCTION mvd_has_Style_door_style("), "{}", run.rules.express());
}
