//! Damages the cases at random, from a fixed seed. The front end must answer each with a schema or a reason.

use doorstep_codegen::ErrorKind;

use crate::xorshift::Random;
use crate::{analyse, case_texts};

/// Swapping one name for another keeps the syntax sound, which is how damage gets as far as resolution.
fn mutate(text: &str, random: &mut Random) -> String {
    const STRAYS: [&str; 10] = ["", "(", ")", "'", "(*", ";", "é", "\"", "END_IF", "?"];
    let mut parts: Vec<&str> = Vec::new();
    for part in text.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_') {
        parts.extend(<[_; 2]>::from(part.split_at(part.floor_char_boundary(part.len() - 1))));
    }
    let names: Vec<_> = (0..parts.len()).filter(|&at| parts[at].starts_with(char::is_lowercase)).collect();
    for _ in 0..=random.below(4) {
        let (anywhere, [name, other]) = (random.below(parts.len()), [(); 2].map(|()| names[random.below(names.len())]));
        match random.below(8) {
            0 => parts[anywhere] = STRAYS[random.below(STRAYS.len())],
            1 => parts.swap(anywhere, name),
            _ => parts[name] = parts[other],
        }
    }
    parts.concat()
}

#[test]
fn damaged_schemas_never_panic() {
    let (texts, mut random) = (case_texts(), Random(10_303));
    let (mut resolved, mut refused) = (0, 0);
    for _ in 0..1500 {
        let text = mutate(&texts[random.below(texts.len())], &mut random);
        match analyse(text.as_str()) {
            Ok(analysis) => {
                assert!(analysis.has_errors() || !analysis.schemas().is_empty(), "no answer for\n{text}");
                assert!(analysis.diagnostics().iter().all(|it| analysis.render(it, true).contains(it.code)));
                *if analysis.has_errors() { &mut refused } else { &mut resolved } += 1;
            }
            Err(error) => assert_ne!(error.kind(), ErrorKind::Internal, "{text}"),
        }
    }
    assert!(resolved > 100 && refused > 100, "{resolved} resolved and {refused} were refused");
}
