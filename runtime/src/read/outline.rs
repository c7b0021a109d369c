//! Follows a file's sections, and reports what stands in the wrong place.

use std::collections::HashSet;

use super::choice;
use super::chunk::Event;
use crate::report::{Finding, excerpt};
use crate::store::envelope::{Anchor, Reference, Section, SectionSchema};
use crate::store::{Row, Store};
use crate::value::{Part, Value};
use crate::write::text::unreadable;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    BeforeHeader,
    Header,
    BetweenSections,
    Anchor,
    Reference,
    Data,
    End,
}

pub(super) struct Outline {
    pub store: Store,
    place: Place,
    /// The input ended inside a statement, which was reported.
    is_cut_off: bool,
    header_lines: Vec<u32>,
    /// The line of the first section that only the third edition has.
    third_edition_line: Option<u32>,
}

impl Outline {
    pub fn new(store: Store) -> Self {
        Self { store, place: Place::Start, is_cut_off: false, header_lines: Vec::new(), third_edition_line: None }
    }

    pub fn warn_of_labels(&mut self) {
        let mut entries = self.store.header.entries.iter().zip(&self.header_lines);
        let line = entries.find(|(entry, _)| entry.name == "FILE_SCHEMA").map_or(1, |(_, &line)| line);
        for warning in [choice::label_warning(&self.store), choice::edition_warning(&self.store)].into_iter().flatten()
        {
            self.store.findings.push(warning.at(None, line));
        }
    }

    /// Notes instances that stand outside a DATA section, and goes on as if one had started.
    pub fn pass_rows(&mut self, seen: &mut u32, until: u32) {
        // A reference that cannot be read leaves a row, and has been reported.
        let is_misplaced = |row| self.place != Place::Reference || self.store.is_present(row);
        if self.place != Place::Data && (*seen..until).any(is_misplaced) {
            self.misplaced("this record stands outside a DATA section", self.store.row(*seen).line);
            self.place = Place::Data;
        }
        *seen = until;
    }

    fn misplaced(&mut self, message: &str, line: u32) {
        self.fault(Finding::syntax("broken-section", message.into()), line);
    }

    fn fault(&mut self, finding: Finding, line: u32) {
        self.store.damage.unaccepted = true;
        let instance = finding.instance;
        self.store.findings.push(finding.at(instance, line));
    }

    pub fn handle(&mut self, event: Event, row: u32, line: u32) {
        match event {
            Event::Statement(statement) => self.statement(statement, row, line),
            Event::Comment(text) => match self.place {
                Place::Start | Place::BeforeHeader | Place::Header => self.store.envelope.header_comments.push(text),
                _ => self.store.envelope.comments.push((row, text)),
            },
            Event::Anchor(anchor) => {
                if self.place != Place::Anchor {
                    self.misplaced("this anchor stands outside an ANCHOR section", line);
                }
                self.store.envelope.add_anchor(Anchor { line, ..*anchor });
            }
            Event::Reference(reference) => {
                if self.place != Place::Reference {
                    self.misplaced("this reference stands outside a REFERENCE section", line);
                }
                self.store.envelope.add_reference(Reference { line, ..*reference });
            }
            Event::Signature(content) => {
                let message = "the signature was not checked, and an edit makes it void";
                self.store
                    .findings
                    .push(Finding::syntax("signature-unchecked", message.into()).at(None, line).into_warning());
                self.store.envelope.signatures.push(content);
                self.third_edition_line.get_or_insert(line);
            }
            Event::Fault(finding) => self.fault(finding, line),
            Event::Unreadable { finding, text, .. } if self.place == Place::End && finding.instance.is_none() => {
                self.store.envelope.comments.push((row, unreadable(&text)));
                let finding = Finding::syntax("text-after-end", "text after END-ISO-10303-21 was ignored".into());
                self.store.findings.push(finding.at(None, line).into_warning());
            }
            Event::Unreadable { finding, text, cut_off } => {
                // A record without a readable number could have been any instance.
                let is_lost = self.place == Place::Data && finding.instance.is_none() && text.contains('(');
                self.store.damage.truncated |= is_lost || (cut_off && self.place != Place::BetweenSections);
                self.is_cut_off |= cut_off;
                self.store.envelope.comments.push((row, unreadable(&text)));
                self.fault(finding, line);
            }
        }
    }

    fn statement(&mut self, statement: Part, row: u32, line: u32) {
        let (allowed, next): (&[Place], Place) = match &statement.name[..] {
            "ISO-10303-21" => (&[Place::Start], Place::BeforeHeader),
            "HEADER" => (&[Place::BeforeHeader], Place::Header),
            "DATA" => (&[Place::BetweenSections], Place::Data),
            "ANCHOR" if statement.values.is_empty() => (&[Place::BetweenSections], Place::Anchor),
            "REFERENCE" if statement.values.is_empty() => (&[Place::BetweenSections], Place::Reference),
            "ENDSEC" => (&[Place::Header, Place::Anchor, Place::Reference, Place::Data], Place::BetweenSections),
            "END-ISO-10303-21" => (&[Place::BetweenSections], Place::End),
            _ if self.store.envelope.sections.is_empty() && self.store.rows.is_empty() => {
                (&[Place::Header], Place::Header)
            }
            _ => {
                let finding = Finding::syntax(
                    "broken-record",
                    format!("this {} has no instance number", excerpt(&statement.name)),
                );
                return self.handle(
                    Event::Unreadable { finding, text: format!("{statement};"), cut_off: false },
                    row,
                    line,
                );
            }
        };
        if !allowed.contains(&std::mem::replace(&mut self.place, next)) {
            let name = excerpt(&statement.name);
            self.misplaced(
                &format!("{name} is out of place: a section's keyword or ENDSEC is missing before it"),
                line,
            );
        }
        if next == Place::Data {
            let first = if self.store.envelope.sections.is_empty() { 0 } else { row };
            self.store.envelope.sections.push(Section {
                first,
                parameters: statement.values,
                schema: SectionSchema::Own,
                line,
            });
        } else if matches!(next, Place::Anchor | Place::Reference) {
            self.third_edition_line.get_or_insert(line);
        } else if allowed == [Place::Header] {
            self.store.header.entries.push(statement);
            self.header_lines.push(line);
        }
    }

    pub fn finish(&mut self, last_line: u32, threads: usize) {
        let is_third_edition = self.store.header.is_third_edition();
        self.store.envelope.needs_no_section =
            is_third_edition || !self.store.envelope.anchors.is_empty() || !self.store.envelope.references.is_empty();
        if self.place != Place::End && !self.is_cut_off {
            self.store.damage.truncated |=
                self.place != Place::BetweenSections || self.store.envelope.sections.is_empty();
            let message = "the file ends without END-ISO-10303-21; it may be cut off";
            self.fault(Finding::syntax("truncated", message.into()), last_line);
        } else if self.store.envelope.sections.is_empty()
            && !self.store.envelope.needs_no_section
            && !self.store.damage.unaccepted
        {
            self.misplaced("the file has no DATA section", last_line);
        }
        link(&mut self.store, threads);
        self.check_references();
        self.check_anchors();
        self.store.findings.extend(self.store.header.check(&self.header_lines));
        if let Some(line) = self.third_edition_line
            && !is_third_edition
        {
            let message =
                "this section needs an implementation level of the third edition, such as '4;2', in FILE_DESCRIPTION";
            self.store
                .findings
                .push(Finding::syntax("implementation-level", message.into()).at(None, line).into_warning());
        }
    }

    /// A reference whose name is taken is set aside.
    fn check_references(&mut self) {
        let mut names = HashSet::new();
        for reference in std::mem::take(&mut self.store.envelope.references) {
            let number = reference.name.as_reference();
            if names.insert(reference.name.to_string())
                && number.is_none_or(|number| self.store.find_external(number).is_some())
            {
                self.store.envelope.references.push(reference);
                continue;
            }
            let message =
                format!("{} is defined elsewhere in the file too; references lead to that one", reference.name);
            self.fault(Finding::syntax("duplicate-number", message).at(number, 0), reference.line);
            let text = unreadable(&format!("{}=<{}>;", reference.name, reference.address));
            self.store.envelope.header_comments.push(text);
        }
    }

    /// A wrong anchor loses no data, so the model is not damaged.
    fn check_anchors(&mut self) {
        let store = &self.store;
        let is_dangling = |item: &&Value| match item {
            Value::Reference(number) => !store.has_number(*number) && !store.damage.truncated,
            Value::External(name) => !store.envelope.defines(name),
            _ => false,
        };
        let mut names = HashSet::new();
        let mut findings = Vec::new();
        for anchor in &store.envelope.anchors {
            let mut report = |code, problem: &str| {
                let message = format!("the anchor <{}> {problem}", excerpt(&anchor.name));
                findings.push(Finding::syntax(code, message).at(None, anchor.line));
            };
            if !names.insert(&anchor.name) {
                report("wrong-anchor", "is defined twice");
            } else if anchor.name.bytes().all(|byte| byte.is_ascii_digit()) {
                report("wrong-anchor", "needs a name that is more than digits");
            }
            if let Some(item) = anchor.items().find(is_dangling) {
                report("dangling-reference", &format!("refers to {item}, which does not exist"));
            }
        }
        self.store.findings.extend(findings);
    }
}

/// Links the records, and reports each whose number is taken.
pub(super) fn link(store: &mut Store, threads: usize) {
    for (repeat, first) in store.link(threads) {
        let Row { number, line, .. } = *store.row(repeat);
        let first_line = store.row(first).line;
        let message = format!("#{number} is already defined on line {first_line}; references lead to that one");
        store.findings.push(Finding::syntax("duplicate-number", message).at(Some(number), line));
        store.damage.unaccepted = true;
        store.damage.duplicates.push(repeat);
    }
}
