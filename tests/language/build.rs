//! Generates the test schemas, as a user's build script would.

use doorstep_codegen::{Config, Error};

fn main() -> Result<(), Error> {
    Config::new().schema("schemas").rules("rules").quiet().generate()
}
