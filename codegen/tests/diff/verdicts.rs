//! Tries each case's verdicts: its old file is validated under the new schema, and code that uses all of the old
//! bindings is compiled against the new ones. One scratch crate holds every case.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use doorstep_codegen::{Config, Package, Sources};

use crate::cases::{self, Case};
use crate::client;

const VALIDATOR: &str = r#"
fn is_valid<B: doorstep_runtime::Bindings>(records: &str) -> bool {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');";
    let schema = B::schema().name();
    let file = format!("ISO-10303-21;HEADER;{header}FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{records}ENDSEC;END-ISO-10303-21;");
    file.parse::<doorstep_runtime::Model<B>>().is_ok_and(|model| !model.validate().has_errors())
}
"#;

fn cargo(folder: &Path, command: &str) -> Output {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([command, "--offline", "--quiet", "--message-format=short", "--target-dir=target"]);
    cargo.current_dir(folder).output().unwrap()
}

/// The bindings `oldN` and `newN` of each case, and for each a module of that name that uses all of `oldN`.
fn write_crate(folder: &Path, cases: &[Case]) {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let runtime = workspace.join("runtime").display().to_string();
    let schema = |name: String, declarations: &str| format!("SCHEMA {name};\n{declarations}\nEND_SCHEMA;\n");
    let versions = cases.iter().enumerate().flat_map(|(number, case)| {
        [schema(format!("old{number}"), &case.declarations.old), schema(format!("new{number}"), &case.declarations.new)]
    });
    let sources = Sources::new().text("cases.exp", versions.collect::<String>());
    let generated = Config::new().render(&sources.analyse().unwrap()).unwrap();
    generated.write_crate(folder.join("bindings"), &Package::new().name("bindings").runtime(&runtime)).unwrap();

    let features = generated.modules();
    let manifest = format!(
        "[workspace]\n[package]\nname = \"verdicts\"\nedition = \"2024\"\n[profile.dev]\ndebug = false\n[dependencies]\n\
         bindings = {{ path = \"bindings\", default-features = false, features = {features:?} }}\n\
         doorstep-runtime = {{ path = {runtime:?}, default-features = false }}\n"
    );
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    for number in 0..cases.len() {
        let old = folder.join(format!("bindings/src/old{number}"));
        for module in [format!("old{number}"), format!("new{number}")] {
            fs::write(folder.join(format!("src/{module}.rs")), client::source(&old, &module)).unwrap();
        }
    }
}

/// A program that prints, for each case, whether its file is valid under the old and the new schema.
fn write_main(folder: &Path, cases: &[Case], broken: &BTreeSet<usize>) {
    let (mut modules, mut calls) = (String::new(), String::new());
    for (number, Case { records, .. }) in cases.iter().enumerate() {
        modules += &format!("mod old{number};\n");
        modules.extend((!broken.contains(&number)).then(|| format!("mod new{number};\n")));
        let [old, new] =
            ["old", "new"].map(|side| format!("is_valid::<bindings::{side}{number}::Bindings>({records:?})"));
        calls += &format!("println!(\"{{}} {{}}\", {old}, {new});\n");
    }
    fs::write(
        folder.join("src/main.rs"),
        format!("#![allow(warnings)]\n{modules}{VALIDATOR}fn main() {{\n{calls}}}\n"),
    )
    .unwrap();
}

/// The cases whose old code does not compile. One error can hide another, so they are dropped until none is left.
fn broken_cases(folder: &Path, cases: &[Case]) -> BTreeSet<usize> {
    let mut broken = BTreeSet::new();
    loop {
        write_main(folder, cases, &broken);
        let build = cargo(folder, "build");
        if build.status.success() {
            return broken;
        }
        let (errors, known) = (String::from_utf8_lossy(&build.stderr), broken.len());
        let number =
            |line: &str| line.strip_prefix("src")?[1..].strip_prefix("new")?.split_once('.')?.0.parse::<usize>().ok();
        broken.extend(errors.lines().filter_map(number));
        assert!(broken.len() > known, "something else than old code against new bindings is broken:\n{errors}");
    }
}

#[test]
fn verdicts_hold_for_real() {
    let (folder, cases) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("diff-verdicts"), cases::all());
    write_crate(&folder, &cases);
    let broken = broken_cases(&folder, &cases);
    let validity = String::from_utf8(cargo(&folder, "run").stdout).unwrap();
    assert_eq!(validity.lines().count(), cases.len());
    let mut wrong = Vec::new();
    for (number, (case, validity)) in cases.iter().zip(validity.lines()).enumerate() {
        let diff = case.diff();
        let breaks_files = diff.changes.iter().any(|change| change.breaks_files);
        let breaks_code = diff.changes.iter().any(|change| change.breaks_code) || !diff.respelled.is_empty();
        if validity != format!("true {}", !breaks_files) || broken.contains(&number) != breaks_code {
            wrong.push(format!(
                "{}: valid before and after: {validity}; compiles: {}",
                case.title,
                !broken.contains(&number)
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
