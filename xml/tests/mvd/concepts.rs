//! Levels, exchanges, applicability, inheritance and base views.

use doorstep_runtime::FindingKind;

use crate::{concept, group, mandatory, requirement, root, rule, run, run_for, site, views};

fn view(attributes: &str, exchanges: &[&str], content: &str) -> String {
    let exchanges: String =
        exchanges.iter().map(|it| format!(r#"<ExchangeRequirement uuid="{it}" name="Hand over {it}"/>"#)).collect();
    format!("<ModelView {attributes}><ExchangeRequirements>{exchanges}</ExchangeRequirements>{content}</ModelView>")
}

fn named(requirements: &str) -> String {
    view("", &["a", "b"], &root("door", &concept("", "all", &(rule("Name[Exists]=TRUE") + requirements))))
}

#[test]
fn the_level_decides_the_findings_and_not_the_verdicts() {
    let cases: [(&str, &[&str]); 5] = [
        ("mandatory", &["error #4"]),
        ("recommended", &["warning #4"]),
        ("excluded", &["error #1", "error #2", "error #3"]),
        ("not-recommended", &["warning #1", "warning #2", "warning #3"]),
        ("not-relevant", &[]),
    ];
    for (level, findings) in cases {
        let run = run(&named(&requirement("a", level)));
        assert_eq!(run.findings(), findings, "{level}");
        assert_eq!((run.met(), run.not_met()), (vec![&[1, 2, 3][..]], vec![&[4][..]]), "{level}");
    }
    assert!(run(&named("")).findings().is_empty());
}

#[test]
fn an_exchange_chooses_the_level() {
    let view = named(&(requirement("a", "recommended") + &requirement("b", "mandatory")));
    assert_eq!(run_for(&view, Some("hand over A")).findings(), ["warning #4"]);
    assert_eq!(run_for(&view, Some("b")).findings(), ["error #4"]);
    assert_eq!(run(&view).findings(), ["error #4"]);
    assert!(run_for(&named(&requirement("a", "mandatory")), Some("b")).findings().is_empty());

    let schema = doorstep_load::load(&site()).expect("the schema")[0];
    let refusal = views(&view).compile(schema, Some("c")).err().expect("a refusal");
    assert!(refusal.to_string().ends_with("Hand over a\n  Hand over b"), "{refusal}");

    let contradiction = run(&named(&(requirement("a", "excluded") + &requirement("b", "mandatory"))));
    assert!(contradiction.findings().is_empty() && contradiction.warnings()[0].contains("both mandatory and excluded"));
}

#[test]
fn what_an_exchange_asks_of_importers_gives_way() {
    let import = requirement("a", "mandatory").replace("<Requirement ", r#"<Requirement applicability="import" "#);
    assert_eq!(run(&named(&import)).findings(), ["error #4"]);
    assert_eq!(run(&named(&(import + &requirement("a", "recommended")))).findings(), ["warning #4"]);
}

#[test]
fn an_instance_that_is_not_applicable_has_no_verdict() {
    let applicability = format!(r#"<Applicability><Template ref="all"/>{}</Applicability>"#, rule("Width[Value]<1"));
    for level in ["mandatory", "excluded"] {
        let content = requirement("a", level) + &rule("Name[Exists]=TRUE");
        let run = run(&root("door", &(applicability.clone() + &concept("", "all", &content))));
        assert_eq!((run.met(), run.not_met()), (vec![&[1][..]], vec![&[4][..]]));
    }
}

#[test]
fn an_applicability_without_rules_needs_no_template() {
    let applicability = r#"<Applicability><Template ref="lost"/><TemplateRules/></Applicability>"#;
    let run = run(&root("door", &(applicability.to_owned() + &concept("", "all", &rule("Name[Exists]=TRUE")))));
    assert_eq!(run.met(), [[1, 2, 3]]);
    assert_eq!(run.warnings(), ["view.mvdxml:1: the template lost is in none of the views"]);
}

#[test]
fn a_concept_adds_to_its_base_or_overrides_it() {
    let base =
        root("part", &concept(r#"uuid="base""#, "all", &(requirement("a", "mandatory") + &rule("Name[Size]=5"))));
    let with = |attributes: &str| {
        run(&view("", &[], &(base.clone() + &root("gate", &concept(attributes, "all", &rule("Name[Exists]=TRUE"))))))
    };

    let added = with(r#"baseConcept="base""#);
    assert_eq!(added.not_met(), [&[3, 4, 5][..], &[3]]);
    for attributes in [r#"baseConcept="base" override="true""#, r#"override="true""#] {
        let overridden = with(attributes);
        assert_eq!((overridden.met(), overridden.not_met()), (vec![&[1, 2][..], &[3]], vec![&[4, 5][..], &[]]));
    }
}

#[test]
fn a_view_overrides_only_its_base_view() {
    let base = view(r#"uuid="base""#, &["e"], &mandatory("all", &rule("Name[Exists]=TRUE")));
    let relaxed = root("door", &concept(r#"override="true""#, "all", &rule("Width[Exists]=TRUE")));
    let both = |link: &str| format!("<mvdXML>{base}{}</mvdXML>", view("", &["later"], &format!("{link}{relaxed}")));

    assert!(run(&both(r#"<BaseView ref="base"/>"#)).findings().is_empty());
    assert!(run_for(&both("<BaseView>base</BaseView>"), Some("later")).findings().is_empty());
    assert_eq!(run_for(&both("<BaseView>base</BaseView>"), Some("e")).findings(), ["error #4"]);
    let orphan = run(&both(r#"<BaseView ref="gone"/>"#));
    assert_eq!(orphan.findings(), ["error #4"]);
    assert!(orphan.warnings()[0].contains("the base view gone"));
}

#[test]
fn a_nested_concept_counts_where_it_is_mandatory() {
    let with = |level: &str| {
        let nested = concept("", "single", &(requirement("e", level) + &rule("Property[Value]='Gap'")));
        let outer = format!(
            r#"<TemplateRule Parameters="Set[Value]='Common'"><References>{nested}</References></TemplateRule>"#
        );
        run(&mandatory("all", &outer)).verdicts.remove(0).met
    };
    assert_eq!(with("recommended"), [1, 2, 3]);
    assert_eq!(with("mandatory"), [2, 3]);
}

#[test]
fn a_finding_says_what_was_wanted_and_what_is_there() {
    let fire = "Set[Value]='Common' AND Property[Value]='Fire' AND Value[Value]='EI60'";
    let run = run(&mandatory("all", &group("and", &[rule(fire)])));
    let [wrong, lacking] = &run.report.findings[..] else { panic!("{:?}", run.findings()) };
    assert_eq!(
        (wrong.kind, wrong.code, &*wrong.name, wrong.line),
        (FindingKind::Concept, "concept-not-met", "R.C", Some(8))
    );
    let has = "Set = 'Common', Property = 'Fire', Value = label('EI30')";
    assert_eq!(wrong.message, format!("#1 door should have {fire}, but has {has}"));
    assert_eq!(lacking.message, format!("#4 door should have {fire}, but has no described_by"));
}
