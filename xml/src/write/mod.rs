//! Writing a model. Every instance stands at the top, in the model's order, and refers to the others by `ref`.
//!
//! What XML cannot hold is written as nearly as it can be, and exactly in a processing instruction.

mod envelope;
mod instances;
mod plan;
mod text;
mod values;
mod words;

use std::io::Write;
use std::path::Path;

use doorstep_runtime::format::{self, Records};
use doorstep_runtime::{Error, ErrorKind, Model, Result, Schema};

use crate::Configuration;
use crate::binding::{Binding, releases};
use crate::fingerprint::Fingerprint;
use plan::Plans;
pub(crate) use text::is_forbidden;
pub(crate) use words::NO_BREAK;

const BUFFER: usize = 1 << 16;
const EXTENSIONS: [&str; 4] = ["ifcxml", "xml", "stpx", "p28"];

/// Writes models as XML. Each method returns warnings to pass on to the user.
///
/// A model of IFC2X3, IFC4 or IFC4X3 gets the form of its official XSD. Any other gets that of
/// [`Xsd::new`](crate::Xsd::new) with the default configuration.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Writer {
    configuration: Option<Configuration>,
}

struct Output<'w> {
    binding: &'w Binding,
    records: Records<'w>,
    plans: &'w Plans<'w>,
    text: String,
    /// The value at hand would read back as it is.
    is_exact: bool,
    /// Of the value at hand, once it has turned out to need a processing instruction.
    shown: Option<Fingerprint>,
    /// What only processing instructions hold: the first, and how many.
    instructions: Option<(String, usize)>,
}

impl Writer {
    /// A writer that chooses the form by each model's schema.
    pub fn new() -> Self {
        Self::default()
    }

    /// Follows this configuration, whatever the schema.
    pub fn configuration(self, configuration: Configuration) -> Self {
        Self { configuration: Some(configuration) }
    }

    /// Writes UTF-8 to a stream.
    pub fn write<B>(&self, model: &Model<B>, mut out: impl Write) -> Result<Vec<String>> {
        self.write_records(format::records(model)?, &mut out)
    }

    /// Writes a file as [`Model::save`] does, packed if its name asks for that, but always with XML in it.
    pub fn save<B>(&self, model: &Model<B>, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let records = format::records(model)?;
        let warnings = std::cell::Cell::new(Vec::new());
        let write = |out: &mut dyn Write| self.write_records(records, out).map(|given| warnings.set(given));
        records.save(path.as_ref(), extension(model.schema()), &write)?;
        Ok(warnings.into_inner())
    }

    pub(crate) fn write_records(&self, records: Records<'_>, out: &mut dyn Write) -> Result<Vec<String>> {
        let schema = records.schema();
        if let Some(instances) = records.outside_schema() {
            let message = format!("XML names each attribute, and {} does not declare {instances}", schema.name());
            return Err(Error::new(ErrorKind::OutsideSchema, message));
        }
        if let Some(section) = records.special_section() {
            return Err(Error::new(ErrorKind::InvalidValue, format!("the model has {section}, which XML cannot hold")));
        }
        let binding =
            Binding::new(schema, self.configuration.clone().unwrap_or_else(|| releases::configuration(schema)));
        let plans = Plans::new(&binding, records);
        let mut output = Output {
            binding: &binding,
            records,
            plans: &plans,
            text: String::new(),
            is_exact: true,
            shown: None,
            instructions: None,
        };
        output.document(out)?;
        // A release's configuration also names what a partial schema or an older edition lacks.
        let unfollowed = binding.warnings.iter().filter(|_| self.configuration.is_some());
        let mut warnings: Vec<String> = unfollowed.map(|warning| format!("the configuration, {warning}")).collect();
        warnings.extend(output.instructions.map(|(first, count)| {
            let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            format!("XML has no exact form for {first}{more}; processing instructions keep that, but only Doorstep reads them")
        }));
        Ok(warnings)
    }
}

impl Output<'_> {
    fn document(&mut self, out: &mut dyn Write) -> Result<()> {
        self.start_document();
        let mut comments = self.records.comments().iter().peekable();
        for instance in self.records.instances() {
            while let Some((_, text)) = comments.next_if(|(before, _)| *before <= instance) {
                self.comment(text);
            }
            self.instance(instance);
            if self.text.len() >= BUFFER {
                out.write_all(self.text.as_bytes())?;
                self.text.clear();
            }
        }
        for (_, text) in comments {
            self.comment(text);
        }
        self.end_document();
        out.write_all(self.text.as_bytes())?;
        Ok(out.flush()?)
    }
}

/// Whether a file's name asks for XML, as `a.ifcXML`, `a.xml`, `a.ifcxml.zip` and `a.stpx.gz` do.
pub fn is_xml_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let unpacked = [".zip", "zip", ".gz"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    name.ends_with(".stpxz") || unpacked.rsplit_once('.').is_some_and(|(_, extension)| EXTENSIONS.contains(&extension))
}

pub(crate) fn extension(schema: &Schema) -> &'static str {
    if schema.labels().any(|label| releases::label(label).is_some()) { "ifcxml" } else { "xml" }
}
