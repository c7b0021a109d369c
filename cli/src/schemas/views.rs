//! VIEW arguments.

use std::path::PathBuf;

use doorstep::Schema;
use doorstep_xml::mvd::{RuleFile, Views};

use crate::failure::Failure;

/// Some mvdXML files, and the exchange requirement that was chosen from them.
pub struct ChosenViews {
    views: Views,
    exchange: Option<String>,
}

impl ChosenViews {
    pub fn read(paths: &[PathBuf], exchange: Option<&str>) -> Result<Self, Failure> {
        let views = paths.iter().try_fold(Views::new(), Views::path)?;
        if let Some(exchange) = exchange {
            views.check_exchange(exchange)?;
        }
        Ok(Self { views, exchange: exchange.map(String::from) })
    }

    pub fn compile(&self, schema: &'static Schema) -> Result<RuleFile, Failure> {
        Ok(self.views.compile(schema, self.exchange.as_deref())?)
    }
}
