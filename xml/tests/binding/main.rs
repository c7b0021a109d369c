//! The XSD, the reader and the writer, on a small schema that has every form of attribute.

mod faults;
mod reading;
mod writing;
mod xsd;

use doorstep_load::Sources;
use doorstep_runtime::{AnyModel, Reader, Schema};
use doorstep_xml::Configuration;

const CONFIGURATION: &str = include_str!("shop-config.xml");
const STOCK: &str = include_str!("shop.stp");

fn schema(express: &str) -> &'static Schema {
    doorstep_load::load(&Sources::new().text("test.exp", express)).unwrap()[0]
}

fn shop() -> &'static Schema {
    schema(include_str!("shop.exp"))
}

fn configuration(text: &str) -> Configuration {
    Configuration::read(text.as_bytes()).unwrap()
}

fn reader() -> Reader {
    doorstep_xml::install();
    Reader::new(&[shop()]).accept_damage()
}

/// The instances start on line 2.
fn document(instances: &str) -> String {
    format!(
        "<uos xmlns='urn:iso10303-28:schema/shop' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>\n{instances}\n</uos>"
    )
}

fn read(instances: &str) -> AnyModel {
    reader().read(document(instances).as_bytes()).unwrap()
}

fn records(model: &AnyModel) -> Vec<String> {
    model.instances().map(|instance| instance.record().to_string()).collect()
}

/// The code and the line of each.
fn findings(model: &AnyModel) -> Vec<(&'static str, u32)> {
    model.validate().findings.iter().map(|finding| (finding.code, finding.line.unwrap_or(0))).collect()
}
