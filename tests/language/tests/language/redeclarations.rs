//! A redeclared attribute is written by the type of its first declaration, and a select names only its members.

use doorstep_language_tests::redeclarations::*;
use doorstep_language_tests::{model, outcomes};
use doorstep_runtime::{AnyModel, Result, Value};

fn records(model: &Model) -> String {
    model.instances().map(|instance| instance.to_string()).collect()
}

#[test]
fn the_form_of_the_first_declaration_is_checked_as_the_redeclared_type_and_written_back() -> Result<()> {
    let cases: [(&str, &[&str]); 26] = [
        ("WHOLE_COUNTER(7.)", &[]),
        ("WHOLE_COUNTER(8.)", &["#1 rule-violated whole_counter.uneven"]),
        ("REACH_GAUGE(REACH(4.))", &[]),
        ("REACH_GAUGE(REACH(-4.))", &["#1 rule-violated reach_gauge.ahead"]),
        ("SHORT_GAUGE(REACH(4.))", &[]),
        ("SHORT_GAUGE(REACH(40.))", &["#1 rule-violated short_reach.short"]),
        ("SHORT_GAUGE(LOAD(4.))", &["#1 wrong-type short_gauge.shown"]),
        ("SHORT_GAUGE(SHORT_REACH(4.))", &["#1 wrong-type short_gauge.shown"]),
        ("CHOICE_GAUGE(REACH(4.))", &[]),
        ("CHOICE_GAUGE(LOAD(4.))", &["#1 wrong-type choice_gauge.shown"]),
        ("SHORT_CHOICE_GAUGE(REACH(4.))", &[]),
        ("SHORT_CHOICE_GAUGE(REACH(40.))", &["#1 rule-violated short_reach.short"]),
        ("EXTREME_GAUGE(REACH(400.))", &[]),
        ("EXTREME_GAUGE(REACH(40.))", &["#1 rule-violated long_reach.long"]),
        ("COUNT_GAUGE(READINGS((1.,2.)))", &[]),
        ("COUNT_GAUGE(READINGS((1.)))", &["#1 rule-violated counts.several"]),
        ("LIST_GAUGE(READINGS((1.,2.)))", &[]),
        ("LIST_GAUGE(READINGS((1.,2.5)))", &["#1 wrong-type list_gauge.shown"]),
        ("LIST_GAUGE(READINGS((1.,2.,3.,4.)))", &["#1 rule-violated readings.few"]),
        ("FINE_REACH_GAUGE(SHORT_REACH(4.))", &[]),
        ("FINE_REACH_GAUGE(SHORT_REACH(40.))", &["#1 rule-violated short_reach.short"]),
        ("SHORT_BOOM(4.)", &[]),
        ("SHORT_BOOM(40.)", &["#1 rule-violated short_reach.short"]),
        ("REACH_CHART(((REACH(1.)),(REACH(2.),REACH(30.))))", &["#1 rule-violated short_reach.short"]),
        ("(CHOICE_GAUGE()GAUGE(REACH(4.))SHORT_GAUGE())", &[]),
        ("(GAUGE(REACH(4.))REACH_GAUGE()SHORT_CHOICE_GAUGE())", &[]),
    ];
    for (record, expected) in cases {
        let text = format!("#1={record};");
        let model: Model = model(&text)?;
        assert_eq!(outcomes(&model), expected, "{record}");
        assert_eq!(records(&model), text);
        let copy = AnyModel::from_records(&SCHEMA, model.header().clone(), model.instances().map(|it| it.record()))?;
        assert_eq!(outcomes(&copy), expected, "{record}");
    }
    Ok(())
}

#[test]
fn the_form_of_the_redeclared_type_still_opens_and_is_written_strictly() -> Result<()> {
    let model: Model = model(
        "#1=WHOLE_COUNTER(7);#2=REACH_GAUGE(4.);#3=SHORT_CHOICE_GAUGE(SHORT_REACH(4.));#4=SHORT_BOOM(SHORT_REACH(4.));#5=LIST_GAUGE((1,2));",
    )?;
    assert_eq!(outcomes(&model), ["redeclared-form redeclared-form"]);
    assert!(!model.validate().has_errors() && model.read_findings()[0].message.contains("3 more"));
    assert_eq!(
        records(&model),
        "#1=WHOLE_COUNTER(7.);#2=REACH_GAUGE(REACH(4.));#3=SHORT_CHOICE_GAUGE(REACH(4.));#4=SHORT_BOOM(4.);#5=LIST_GAUGE(READINGS((1.,2.)));"
    );
    Ok(())
}

#[test]
fn the_rules_of_an_overridden_type_still_hold() -> Result<()> {
    let model: Model = model("#1=CRANE();#2=TOWER_CRANE();#3=CRANE_LIFT(#1);#4=CRANE_LIFT(#2);")?;
    assert_eq!(outcomes(&model), ["#4 rule-violated lifter.no_tower"]);
    Ok(())
}

#[test]
fn getters_and_edits_take_either_form() -> Result<()> {
    let mut model: Model = model("#1=WHOLE_COUNTER(7.);#2=SHORT_GAUGE(REACH(4.));")?;
    let gauge = model.all::<Gauge>().next().expect("a gauge");
    assert_eq!(gauge.shown()?.to_value(), Value::typed("reach", 4.0));
    assert_eq!(gauge.instance().get("shown")?, Value::Real(4.0));
    let gauge = gauge.handle();
    let counter = model.all::<Counter>().next().expect("a counter");
    assert_eq!(counter.reading()?, 7.0);
    assert_eq!(counter.instance().get("reading")?, Value::Integer(7));
    let counter = counter.handle();

    model.set(counter, Counter::READING, 9.0)?;
    model.set(gauge, Gauge::SHOWN, Reach::new(5.0)?)?;
    model.add_named("short_gauge", [("shown", 6.0.into())])?;
    assert!(model.set(counter, Counter::READING, 9.5).is_err());
    assert!(model.set(gauge, Gauge::SHOWN, Reach::new(50.0)?).is_err());
    assert!(model.set(gauge, Gauge::SHOWN, Load::new(5.0)?).is_err());
    assert_eq!(records(&model), "#1=WHOLE_COUNTER(9.);#2=SHORT_GAUGE(REACH(5.));#3=SHORT_GAUGE(REACH(6.));");
    Ok(())
}

#[test]
fn a_narrower_name_in_a_select_is_an_error_in_a_file_and_is_widened_in_an_edit() -> Result<()> {
    let mut model: Model = model("#1=GAUGE(SHORT_REACH(4.));")?;
    assert_eq!(outcomes(&model), ["#1 wrong-type gauge.shown"]);
    assert!(model.validate().findings[0].message.ends_with("no member of figure: write reach"));

    assert!(model.set_named(1, "shown", Value::typed("short_reach", 50.0)).is_err());
    model.set_named(1, "shown", Value::typed("short_reach", 5.0))?;
    model.add_named("chart", [("cells", vec![vec![Value::typed("long_reach", 500.0)]].into())])?;
    assert_eq!(records(&model), "#1=GAUGE(REACH(5.));#2=CHART(((REACH(500.))));");
    assert_eq!(outcomes(&model), [""; 0]);
    Ok(())
}

#[test]
fn a_nested_select_is_not_named_but_a_type_that_is_declared_as_one_is() -> Result<()> {
    let mut model: Model = model("#1=SURVEY(GUESS(REACH(4.)));#2=SURVEY(ONLY_SHORT(SHORT_REACH(4.)));")?;
    assert_eq!(outcomes(&model), ["#2 wrong-type survey.given"]);
    model.set_named(2, "given", Value::typed("only_short", Value::typed("short_reach", 5.0)))?;
    assert_eq!(records(&model), "#1=SURVEY(GUESS(REACH(4.)));#2=SURVEY(SHORT_REACH(5.));");
    Ok(())
}
