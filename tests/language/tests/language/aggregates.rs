use doorstep_language_tests::aggregates::*;
use doorstep_language_tests::{model, outcomes};
use doorstep_runtime::{Logical, Result};

#[test]
fn array_bounds_come_from_other_attributes() -> Result<()> {
    let model: Model = model("#1=MATRIX(5,2,((1.,$),($,4.))); #2=MATRIX(0,3,((1.,2.))); #3=MATRIX(0,1,((1.)));")?;
    let matrix = model.all::<Matrix>().next().expect("a matrix");
    assert_eq!(matrix.cells()?, [[Some(1.0), None], [None, Some(4.0)]]);
    assert_eq!(matrix.corner()?, Some(1.0));
    assert_eq!(outcomes(&model), ["#2 wrong-size matrix.cells", "#3 wrong-size matrix.cells"]);
    Ok(())
}

#[test]
fn values_come_as_their_own_types() -> Result<()> {
    let model: Model = model(r#"#1=HOLDER('abc',"315",(60,40),(CODE('xyz'),#2),.T.,.U.); #2=MATRIX(1,1,(($,$)));"#)?;
    let holder = model.all::<Holder>().next().expect("a holder");
    assert_eq!(holder.bits()?.bits(), [true, false, true, false, true]);
    assert_eq!(*holder.split()?, [Percent::new(60)?, Percent::new(40)?]);
    assert!(matches!(&holder.members()?[..], [Either::Code(code), Either::Matrix(_)] if *code == "xyz"));
    assert_eq!((holder.known()?, holder.maybe()?), (true, Logical::Unknown));
    assert_eq!(outcomes(&model), [""; 0]);
    Ok(())
}

#[test]
fn each_structural_fault_has_its_code() -> Result<()> {
    let cases = [
        (r#"'ab',"0",(60),(),.T.,.T."#, "wrong-width holder.name"),
        (r#"'abc',"0FF",(60),(),.T.,.T."#, "wrong-width holder.bits"),
        (r#"'abc',"0",(60,60),(),.T.,.T."#, "repeated-item holder.split"),
        (r#"'abc',"0",(60,1,2,3),(),.T.,.T."#, "wrong-size holder.split"),
        (r#"'abc',"0",(60,$),(),.T.,.T."#, "missing-item holder.split"),
        (r#"'abc',"0",(60,101,102),(),.T.,.T."#, "rule-violated percent.in_range"),
        (r#"'abc',"0",(60),(SHARES((10))),.T.,.T."#, "rule-violated shares.starts_high"),
        (r#"'abc',"0",(60),(CODE('abc'),CODE('abc')),.T.,.T."#, "repeated-item holder.members"),
        (r#"'abc',"0",(60),('abc'),.T.,.T."#, "wrong-type holder.members"),
        (r#"'abc',"0",(60),(PERCENT(1)),.T.,.T."#, "wrong-type holder.members"),
        (r#"'abc',"0",(60),(#1),.T.,.T."#, "wrong-type holder.members"),
        (r#"'abc',"0",(60),(#7),.T.,.T."#, "dangling-reference holder.members"),
        (r#"'abc',"0",(60),(),.U.,.T."#, "wrong-type holder.known"),
        (r#"*,"0",(60),(),.T.,.T."#, "not-derived holder.name"),
        (r#"'abc',"0",(60),(),.T."#, "attribute-count holder"),
    ];
    for (parameters, expected) in cases {
        let model: Model = model(&format!("#1=HOLDER({parameters});"))?;
        assert_eq!(outcomes(&model), [format!("#1 {expected}")], "{parameters}");
    }
    Ok(())
}

#[test]
fn constructors_check_widths_bounds_and_rules() -> Result<()> {
    assert!(Code::new("abcd").is_err() && Percent::new(101).is_err() && Shares::new(Vec::new()).is_err());
    assert!(Shares::new([Percent::new(10)?]).is_err() && Shares::new([Percent::new(50)?]).is_ok());
    Ok(())
}
