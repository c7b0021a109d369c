//! Findings, held back until the instances have their numbers.

use doorstep_runtime::format::AttributeId;
use doorstep_runtime::{Severity, excerpt};
use foldhash::HashSet;

#[derive(Default)]
pub(super) struct Notes {
    pub all: Vec<Note>,
    said: HashSet<String>,
}

pub(super) struct Note {
    pub severity: Severity,
    pub code: &'static str,
    pub instance: Option<u64>,
    /// The note is void if a processing instruction gives this attribute's value.
    pub unless_exact: Option<AttributeId>,
    pub line: u32,
    pub message: String,
}

impl Notes {
    /// Something of the file is not in the model.
    #[cold]
    pub fn error(&mut self, code: &'static str, instance: Option<u64>, line: u32, message: String) {
        self.all.push(Note { severity: Severity::Error, code, instance, unless_exact: None, line, message });
    }

    /// An exporter has a habit everywhere or nowhere, so each message is given once.
    #[cold]
    pub fn warning(&mut self, code: &'static str, instance: Option<u64>, line: u32, message: String) {
        if self.said.insert(message.clone()) {
            self.each_warning(code, instance, line, message);
        }
    }

    pub fn each_warning(&mut self, code: &'static str, instance: Option<u64>, line: u32, message: String) {
        self.all.push(Note { severity: Severity::Warning, code, instance, unless_exact: None, line, message });
    }

    /// `place` completes "… is not known".
    pub fn unknown_element(&mut self, name: &str, place: &str, instance: Option<u64>, line: u32) {
        self.error("unknown-element", instance, line, format!("the element <{}> is not known {place}", excerpt(name)));
    }

    pub fn entity(&mut self, instance: Option<u64>, line: u32) {
        let message = "an entity reference was left as it is written, since entities are never expanded";
        self.error("unexpanded-entity", instance, line, message.into());
    }

    pub fn broken_instruction(&mut self, text: &str, instance: Option<u64>, line: u32) {
        let message = format!("the processing instruction `{}` cannot be read here", excerpt(text));
        self.error("broken-record", instance, line, message);
    }
}
