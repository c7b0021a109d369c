use doorstep_language_tests::{SCHEMAS, model, shed_1, shed_2};
use doorstep_migrate::{ChangeKind, Error, Migration};

#[test]
fn any_two_versions_migrate_by_name() -> Result<(), Error> {
    let old: shed_1::Model = model("#5=HATCH('a',2.,.ELM.,#7); #7=(PART('b')PAINTED('red')HATCH(1.,.FIR.,$));")?;
    let mapping = "from = 'shed_1'\nto = 'shed_2'\nitems.fir = 'pine'".parse()?;
    let migrated = Migration::new(SCHEMAS).mapping(mapping).run(&old, &shed_2::SCHEMA)?;
    let lines: Vec<String> = migrated.model.instances().map(|instance| instance.to_string()).collect();
    assert_eq!(lines, ["#5=HATCH($,'a',(#7),$,SIZE(2.));", "#7=(HATCH($,.PINE.,SIZE(1.))PAINTED('red')PART($,'b'));"]);
    let dropped: Vec<_> =
        migrated.changes.iter().filter(|change| change.kind == ChangeKind::Dropped).map(|it| &it.detail).collect();
    assert_eq!(dropped, ["wood has no item ELM"]);
    assert!(migrated.new_findings.is_empty());
    Ok(())
}
