//! Reading a model in one pass, without recursion.
//!
//! The reader takes every form that any configuration could give an attribute, so it needs none.

mod attributes;
mod data;
mod finish;
mod frames;
mod ids;
mod instances;
mod instructions;
mod inverses;
mod items;
mod lists;
mod marks;
mod names;
mod notes;
mod prolog;
mod text;
mod values;

use std::io::Read;

use doorstep_runtime::Result;
use doorstep_runtime::format::{Builder, Opening};

use crate::Configuration;
use crate::binding::Binding;
use crate::input::{Input, Stop};
use data::Data;
pub(crate) use ids::PROVISIONAL;
use names::Names;
use prolog::Prolog;

/// Exporters that nest everything reach a few hundred.
const DEPTH_LIMIT: usize = 10_000;

/// Whether the start of a file is XML in any encoding, and no web page.
pub(crate) fn recognises(head: &[u8]) -> bool {
    let text: String =
        head.iter().filter(|it| it.is_ascii_graphic()).map(|&it| char::from(it.to_ascii_lowercase())).collect();
    let mut before = head.iter().take_while(|&&byte| byte != b'<');
    let is_blank = |byte: &u8| byte.is_ascii_whitespace() || b"\0\xEF\xBB\xBF\xFE\xFF".contains(byte);
    let is_page = ["<html", "<!doctypehtml"].iter().any(|start| text.starts_with(start));
    text.starts_with('<') && before.all(is_blank) && !is_page
}

pub(crate) fn read(opening: Opening<'_>, input: &mut dyn Read) -> Result<Builder> {
    let mut input = Input::new(input, opening.encoding(), DEPTH_LIMIT)?;
    let mut prolog = Prolog::default();
    let binding;
    let names;
    let (mut data, mut step) = loop {
        let (token, line) = input.next().map_err(|stop| prolog.failure(stop))?;
        if !prolog.takes(&token, line)? {
            let builder = prolog.choose_schema(opening, &token)?;
            binding = Binding::new(builder.schema(), Configuration::default());
            names = Names::new(&binding);
            let mut data = Data::new(&names, builder, prolog);
            let step = data.take(token, line)?;
            break (data, step);
        }
    };
    while let Ok(false) = step {
        step = match input.next() {
            Ok((token, line)) => data.take(token, line)?,
            Err(stop) => Err(stop),
        };
    }
    match step {
        Ok(_) => {}
        Err(Stop::Malformed { line, problem }) => data.cut_off(line, &problem)?,
        Err(stop) => return Err(stop.into()),
    }
    if input.has_wrong_bytes() {
        data.notes.warning(
            "wrong-encoding",
            None,
            1,
            "some bytes are not of the encoding that the file declares".into(),
        );
    }
    data.finish()
}
