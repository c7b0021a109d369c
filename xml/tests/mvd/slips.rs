//! Views that are faulty, careless or hostile.

use doorstep_xml::mvd::Views;

use crate::{concept, escaped, group, mandatory, requirement, root, rule, run};

fn with_template(rules: &str, parameters: &str) -> String {
    let concept = mandatory("own", &rule(parameters));
    format!(r#"<mvdXML>{concept}<ConceptTemplate uuid="own"><Rules>{}{rules}</Rules></ConceptTemplate></mvdXML>"#, '\n')
}

#[test]
fn a_slip_is_a_warning_with_its_line_and_leaves_the_concept_without_verdicts() {
    let on_line_2 = |parameters: &str| mandatory("all", &format!("\n{}", rule(parameters)));
    let style = |content: &str| {
        format!(r#"<AttributeRule AttributeName="style"><EntityRules>{content}</EntityRules></AttributeRule>"#)
    };
    let lost = r#"<EntityRule EntityName="thing"><References><Template ref="lost"/></References></EntityRule>"#;
    let cases = [
        (format!("\n{}", mandatory("lost", "")), "missing-template", "the template lost"),
        (with_template(&style(lost), "X[Exists]=FALSE"), "missing-template", "the template lost"),
        (
            format!("\n{}", root("door", &concept(r#"baseConcept="lost""#, "all", ""))),
            "missing-template",
            "base concept lost",
        ),
        (format!("\n{}", root("window", &concept("", "all", ""))), "unknown-name", "entity `window`"),
        (
            with_template(r#"<AttributeRule AttributeName="hue" RuleID="X"/>"#, "X[Exists]=FALSE"),
            "unknown-name",
            "`door.hue`",
        ),
        (with_template(&style(r#"<EntityRule EntityName="fad"/>"#), ""), "unknown-name", "`fad`"),
        (on_line_2("Style[Type]!='fad'"), "unknown-name", "`fad`"),
        (on_line_2("Hue[Exists]=FALSE"), "invalid-parameters", "no RuleID `Hue`"),
        (on_line_2("Name[Value]='a"), "invalid-parameters", "no closing quote"),
        (on_line_2("Name[Colour]=1"), "invalid-parameters", "expected Value, Type"),
        (on_line_2("Name[Value]='a' AND"), "invalid-parameters", "expected a parameter"),
        (on_line_2("Name[Value]<Style[Type]"), "invalid-parameters", "a Type can only"),
        (on_line_2("Name[Exists]=7"), "invalid-parameters", "TRUE or FALSE"),
        (on_line_2("Name[Value]=reg'('"), "invalid-parameters", "regular expression"),
        (on_line_2("Name[Value]=reg'(a{999}){999}'"), "invalid-parameters", "limit"),
        (on_line_2(&"(".repeat(100_000)), "invalid-parameters", "limit"),
        (on_line_2(&vec!["Name[Size]=1"; 99].join(" XOR ")), "invalid-parameters", "limit"),
        (on_line_2(&vec!["(Name[Size]=1 OR Set[Size]=2)"; 40].join(" AND ")), "view-limit", "limit"),
        (
            mandatory("all", &format!("\n{}", group("maybe", &[rule("Name[Size]=1")]))),
            "invalid-parameters",
            "no operator",
        ),
        (
            format!("\n{}", root("door", &concept(r#"uuid="a" baseConcept="a""#, "all", ""))),
            "invalid-parameters",
            "cycle",
        ),
    ];
    for (view, code, words) in cases {
        let run = run(&view);
        let [warning] = &run.warnings()[..] else { panic!("{words}: {:?}", run.warnings()) };
        assert!(warning.starts_with("view.mvdxml:2: ") && warning.contains(words), "{words}: {warning}");
        assert_eq!(run.verdicts, [Default::default()]);
        assert_eq!((&*run.report.not_evaluated[0].name, run.report.not_evaluated[0].code), ("R.C", code));
    }
}

#[test]
fn a_slip_harms_only_the_concepts_that_need_what_it_is_in() {
    let rules = r#"<AttributeRule AttributeName="hue" RuleID="X"/><AttributeRule AttributeName="name" RuleID="Y"/>"#;
    let unharmed = run(&with_template(rules, "Y[Exists]=FALSE"));
    assert_eq!(unharmed.met(), [[4]]);
    assert_eq!(unharmed.warnings(), ["view.mvdxml:2: site has no `door.hue`"]);
    let applicability = r#"<Applicability><Template ref="lost"/><TemplateRules/></Applicability>"#;
    let concepts = concept("", "lost", "") + &concept(r#"code="a&nbsp;b""#, "styled", "");
    assert_eq!(run(&root("door", &(applicability.to_owned() + &concepts))).met(), [&[][..], &[1]]);
}

#[test]
fn text_from_a_view_stays_text() {
    let hostile =
        "x' *) (* \"\nEND_RULE; RULE r FOR (door); WHERE FALSE; END_RULE;\n-- doorstep: warning\u{202e}\u{a0}é";
    let parameters = format!("Name[Value]='{}' OR Name[Value]=reg'\n--.'", hostile.replace('\'', "''"));
    let view = mandatory("all", &rule(&parameters));
    let view = view.replace(r#"name="C""#, &format!(r#"name="{}""#, escaped(hostile)));
    let run = run(&view.replace(r#"name="R""#, r#"name="doorstep: partial""#));
    assert_eq!(run.findings(), ["error #1", "error #2", "error #3", "error #4"]);
    assert_eq!(run.rules.concepts()[0].name(), hostile);
    assert_eq!(run.rules.express().lines().filter(|line| line.starts_with("RULE")).count(), 1);
}

#[test]
fn many_rules_and_equal_names_fit_in_a_rule_file() {
    let rules: Vec<String> = (0..3000).map(|number| rule(&format!("Name[Value]='D-{number}'"))).collect();
    let many = concept("", "all", &(requirement("e", "mandatory") + &group("or", &rules)));
    let twins = root("door", &(many + &concept("", "styled", "") + &concept("", "styled", "")));
    let run = run(&format!("<mvdXML>{twins}{}</mvdXML>", root("gate", &concept("", "styled", ""))));
    assert_eq!(run.met(), [&[1, 2][..], &[1], &[1], &[]]);
}

#[test]
fn operators_may_nest_as_deep_as_xml_does() {
    let nested =
        |levels| (0..levels).fold(rule("Name[Size]=5"), |inner, _| group("xor", &[inner, rule("Name[Size]=1")]));
    assert_eq!(run(&mandatory("all", &nested(20))).met(), [[1, 2]]);
    assert_eq!(run(&mandatory("all", &nested(240))).report.not_evaluated[0].code, "view-limit");
}

#[test]
fn what_is_no_view_is_refused() {
    for (content, words) in [("<html/>", "no mvdXML"), ("<mvdXML>\n<a>", "line 2"), ("", "no element")] {
        let refusal = Views::new().read("v.xml", content.as_bytes()).err().expect("a refusal").to_string();
        assert!(refusal.starts_with("v.xml") && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn one_rule_may_list_many_values() {
    let terms: Vec<String> = (0..1000).map(|number| format!("Name[Value]='D-{number}'")).collect();
    assert_eq!(run(&mandatory("all", &rule(&terms.join(" OR ")))).met(), [[1, 2]]);
}

#[test]
fn an_undeclared_nbsp_is_a_space_that_does_not_break() {
    let parameters = r#"<TemplateRule Parameters="Name[Value]='D-101'&nbsp;AND&nbsp;Width[Value]>1"/>"#;
    let run = run(&mandatory("all", parameters).replace(r#"name="C""#, r#"name="A&nbsp;B""#));
    assert_eq!(run.met(), [[2]]);
    assert_eq!(run.rules.concepts()[0].name(), "A\u{a0}B");
}
