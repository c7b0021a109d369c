//! The root element and the header.

use super::Output;
use crate::binding::{COMMON, releases};
use crate::header::{self, FIELDS, Fields};

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

impl Output<'_> {
    pub fn start_document(&mut self) {
        let binding = self.binding;
        self.text.push_str("<?xml version=\"1.0\" encoding=\"UTF-8\"?>");
        for text in self.records.header_comments() {
            self.comment(text);
        }
        if binding.configuration.is_imported {
            self.put(["\n<ex:iso_10303_28 xmlns:ex=\"", COMMON, "\" version=\"2.0\">"]);
            self.header("ex:iso_10303_28_header", "ex:");
        }
        self.put(["\n<", binding.root(), " xmlns=\""]);
        self.escaped(&binding.namespace());
        self.put(["\" xmlns:", binding.prefix(), "=\""]);
        self.escaped(&binding.namespace());
        self.put(["\" xmlns:xsi=\"", XSI, "\" id=\"uos_1\">"]);
        if !binding.configuration.is_imported {
            self.header("header", "");
        }
    }

    pub fn end_document(&mut self) {
        let outer = if self.binding.configuration.is_imported { "</ex:iso_10303_28>\n" } else { "" };
        self.put(["\n</", self.binding.root(), ">\n", outer]);
    }

    /// Each entry that reading would not make of the fields follows as a processing instruction.
    fn header(&mut self, tag: &str, prefix: &str) {
        let needs_all = self.binding.configuration.is_imported;
        let mut written = Fields::default();
        self.put(["\n\t<", tag, ">"]);
        let texts = header::texts(self.records.header(), needs_all);
        for ((name, text), field) in FIELDS.into_iter().zip(texts).zip(&mut written) {
            if needs_all || !text.is_empty() {
                self.put(["\n\t\t<", prefix, name, ">"]);
                self.escaped(&text);
                self.put(["</", prefix, name, ">"]);
            }
            field.extend((!text.trim().is_empty()).then_some(text));
        }
        let implied = header::from_fields(&written, releases::label(&self.binding.namespace()));
        for entry in header::amendments(implied, self.records.header()) {
            self.instruction(Some(2), format_args!("{entry};"));
        }
        self.put(["\n\t</", tag, ">"]);
    }
}
