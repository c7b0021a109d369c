//! Damaged files: what can be read is kept, each fault is reported once, and nothing passes for a success.

use doorstep::{ErrorKind, Result, Severity, ifc4_doors};

use crate::{codes, door_file, salvage, written};

#[test]
fn one_fault_gives_one_finding_on_its_line() -> Result<()> {
    let cases = [
        ("0.04,", "nan.,", "unreadable-value", 8, 4),
        ("0.04,", "-1.#IND,", "unreadable-value", 8, 4),
        ("0.04,", "1.E999,", "unreadable-value", 8, 4),
        ("0.04,", ",", "unreadable-value", 8, 4),
        (".LEFT.,$);", ".LEFT.,$)", "missing-semicolon", 8, 4),
        ("(#3),#2);", "(#3),#2)", "missing-semicolon", 11, 4),
        ("0.04,", "(0.04,", "broken-record", 8, 3),
        ("'Plain'", "'Plain", "broken-record", 9, 3),
        ("(#1),", "((#1),", "broken-record", 9, 3),
        ("#2=IFCDOORTYPE", "IFCDOORTYPE", "broken-record", 9, 3),
        ("#4=", "#1=", "duplicate-number", 11, 4),
        ("ENDSEC;\nEND", "END", "broken-section", 12, 4),
        ("DATA;\n", "\n", "broken-section", 8, 4),
        ("END-ISO-10303-21;\n", "", "truncated", 13, 4),
    ];
    for (clean, damaged, code, line, instances) in cases {
        let text = door_file().replace(clean, damaged);
        let model = salvage(&text)?;
        let findings: Vec<_> = model.validate().findings.iter().map(|finding| (finding.code, finding.line)).collect();
        assert_eq!((findings, model.len()), (vec![(code, Some(line))], instances), "{damaged}");
        let refusal = text.parse::<ifc4_doors::Model>().unwrap_err();
        assert_eq!((refusal.kind(), refusal.findings().len()), (ErrorKind::Damaged, 1), "{damaged}");
    }
    Ok(())
}

#[test]
fn a_file_cut_anywhere_is_never_a_success_and_blames_nothing_else() -> Result<()> {
    let text = door_file();
    let data = text.find("#1=").expect("the first record");
    for length in 0..text.trim_end().len() {
        assert!(text[..length].parse::<ifc4_doors::Model>().is_err(), "cut at {length}");
        if length >= data {
            let report = salvage(&text[..length])?.validate();
            assert!(
                report.findings.len() <= 2 && report.findings.iter().all(|it| it.kind.as_str() == "syntax"),
                "{report:#?}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_short_header_is_an_error_that_loses_nothing() -> Result<()> {
    let model: ifc4_doors::Model = door_file().replace("(''),(''),'','','')", "$)").parse()?;
    assert_eq!(codes(&model.validate(), Severity::Error), ["header-attribute-count"]);
    Ok(())
}

#[test]
fn a_damaged_model_is_saved_only_on_purpose_and_keeps_what_was_unreadable() -> Result<()> {
    let text = door_file().replace("0.04,", "(0.04*/,").replace("2.1,", "nan.,").replace("#4=", "#3=");
    let mut model = salvage(text)?;
    assert_eq!(written(&model).unwrap_err().kind(), ErrorKind::Damaged);
    model.accept_losses()?;
    let saved = written(&model)?;
    assert!(
        saved.contains("/* unreadable: #1=IFCDOORPANELPROPERTIES(") && saved.contains("$/* unreadable: nan. */"),
        "{saved}"
    );
    let again = salvage(&saved)?;
    assert_eq!((again.is_damaged(), again.instances().map(|it| it.number()).collect()), (false, vec![2, 3, 4]));
    Ok(())
}

#[test]
fn a_getter_never_passes_a_wrong_value_off_as_absent() -> Result<()> {
    use ifc4_doors::*;
    for wrong in ["'tall'", "*", "#99", "(1.)", "nan.", ".T."] {
        let model = salvage(door_file().replace("2.1,", &format!("{wrong},")))?.into_typed::<Bindings>().expect("IFC4");
        let door = model.all::<IfcDoor>().next().expect("the door");
        let error = door.overall_height().unwrap_err();
        assert!(error.to_string().starts_with("#3 IfcDoor") && error.to_string().contains("OverallHeight"), "{error}");
        assert_eq!(door.overall_width()?.as_deref(), Some(&0.9));
    }
    Ok(())
}
