//! Views compiled for a small schema, and run on a model whose doors are #1 to #4. Expected values are model-labelled.

mod concepts;
mod parameters;
mod slips;
mod templates;

use doorstep_codegen::{Config, Sources};
use doorstep_runtime::{Finding, Reader, Report, Validation};
use doorstep_xml::mvd::{RuleFile, Verdicts, Views};

struct Run {
    rules: RuleFile,
    verdicts: Vec<Verdicts>,
    report: Report,
}

impl Run {
    fn met(&self) -> Vec<&[u64]> {
        self.verdicts.iter().map(|verdicts| &verdicts.met[..]).collect()
    }

    fn not_met(&self) -> Vec<&[u64]> {
        self.verdicts.iter().map(|verdicts| &verdicts.not_met[..]).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.rules.warnings().iter().map(ToString::to_string).collect()
    }

    /// Each as `error #2`.
    fn findings(&self) -> Vec<String> {
        self.report.findings.iter().map(brief).collect()
    }
}

fn brief(finding: &Finding) -> String {
    format!("{} #{}", finding.severity.as_str(), finding.instance.unwrap_or_default())
}

fn site() -> Sources {
    Sources::new().text("site.exp", include_str!("site.exp"))
}

fn views(view: &str) -> Views {
    let templates = Views::new().read("templates.mvdxml", &include_bytes!("templates.mvdxml")[..]);
    templates.and_then(|views| views.read("view.mvdxml", view.as_bytes())).expect("the views")
}

/// Also holds each rule file to `check --strict`, and to giving the same findings when it runs on its own.
fn run_for(view: &str, exchange: Option<&str>) -> Run {
    let schema = doorstep_load::load(&site()).expect("the schema")[0];
    let rules = views(view).compile(schema, exchange).expect("the exchange");
    let strict = Config::from(site().text("rules.exp", rules.express())).strict();
    let analysis = strict.analyse().expect("the analysis");
    if let Err(error) = strict.render(&analysis) {
        panic!("{error}\n{}", rules.express());
    }
    let extended = doorstep_load::from_analysis(&analysis).expect("the rules");
    let model = Reader::new(&extended).read(&include_bytes!("site.stp")[..]).expect("the model");
    let mut report = model.validate_with(&rules.tally(Validation::new()));
    let verdicts = rules.judge(&model, &mut report, 1);
    let run = Run { rules, verdicts, report };

    let mut alone: Vec<String> = model.validate().findings.iter().map(brief).collect();
    let mut judged = run.findings();
    alone.sort();
    judged.sort();
    assert_eq!(alone, judged);
    run
}

fn run(view: &str) -> Run {
    run_for(view, None)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;").replace('\n', "&#10;")
}

fn rule(parameters: &str) -> String {
    format!(r#"<TemplateRule Parameters="{}"/>"#, escaped(parameters))
}

fn group(operator: &str, members: &[String]) -> String {
    format!(r#"<TemplateRules operator="{operator}">{}</TemplateRules>"#, members.concat())
}

fn requirement(exchange: &str, level: &str) -> String {
    format!(r#"<Requirements><Requirement exchangeRequirement="{exchange}" requirement="{level}"/></Requirements>"#)
}

fn concept(attributes: &str, template: &str, content: &str) -> String {
    format!(r#"<Concept name="C" {attributes}><Template ref="{template}"/>{content}</Concept>"#)
}

fn root(entity: &str, content: &str) -> String {
    format!(r#"<ConceptRoot name="R" applicableRootEntity="{entity}">{content}</ConceptRoot>"#)
}

/// A view of one mandatory concept for doors.
fn mandatory(template: &str, rules: &str) -> String {
    root("door", &concept("", template, &(requirement("e", "mandatory") + rules)))
}

/// Each case has parameters, and the doors that meet them. All others must not.
fn check(template: &str, cases: &[(&str, &[u64])]) {
    for &(parameters, met) in cases {
        let run = run(&mandatory(template, &rule(parameters)));
        let not_met: Vec<u64> = (1..=4).filter(|door| !met.contains(door)).collect();
        assert_eq!((run.met(), run.not_met()), (vec![met], vec![&not_met[..]]), "{parameters}: {:?}", run.warnings());
    }
}
