//! `doorstep convert`.

use std::path::{Path, PathBuf};

use doorstep::Severity;
use doorstep_xml::{Configuration, Writer, is_xml_name};

use crate::failure::Outcome;
use crate::models::{self, ReadOptions};
use crate::schemas::rules::FurtherRules;

const PART_21: [&str; 11] = ["ifc", "stp", "step", "p21", "spf", "gz", "ifcgz", "stpz", "stepz", "p21z", "zip"];

#[derive(clap::Args)]
pub struct Arguments {
    /// A Part 21 or XML file, plain, zip or gzip, or `-` for standard input; it is never changed
    model: PathBuf,
    /// The file to write: Part 21 for a.ifc, a.stp or a.ifczip, and XML for a.ifcxml, a.xml or a.ifcxml.zip
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write XML whatever the name, as for an a.ifczip with ifcXML in it
    #[arg(long)]
    xml: bool,
    /// Write XML as this configuration of ISO 10303-28 says [default: the official form of an IFC release]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Write what can be read of a damaged file, instead of nothing
    #[arg(long)]
    allow_loss: bool,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments) -> Outcome {
    models::require_other_file(&arguments.out, &arguments.model)?;
    let is_xml = arguments.xml || is_xml_name(&arguments.out);
    if !is_xml && !is_part21_name(&arguments.out) {
        let known = ".ifc, .stp, .ifcxml, .xml, or one of those and .zip or .gz";
        return Err(format!("{} does not say which format to write; end it in {known}", arguments.out.display()).into());
    }
    let writer = match &arguments.config {
        Some(_) if !is_xml => return Err("--config is for writing XML; reading needs none".into()),
        Some(path) => Some(Writer::new().configuration(Configuration::open(path)?)),
        None => is_xml.then(Writer::new),
    };
    let mut model = arguments.read.reader(&FurtherRules::default())?.read(&arguments.model)?;
    let status = models::report_reading(&model, &arguments.model);
    // The text of such a value is written too, so nothing is lost.
    let mut errors = model.read_findings().iter().filter(|finding| finding.severity == Severity::Error);
    let is_whole =
        errors.all(|finding| finding.code == "unreadable-value" || finding.kind == doorstep::FindingKind::Header);
    if model.is_damaged() && !is_whole && !arguments.allow_loss {
        return Err(
            "nothing was written, because part of the file could not be read; --allow-loss writes the rest".into()
        );
    }
    model.accept_losses()?;
    models::save(&model, &arguments.out, writer, "--schema")?;
    Ok(status)
}

fn is_part21_name(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    PART_21.contains(&&extension[..]) || extension.ends_with("zip")
}
