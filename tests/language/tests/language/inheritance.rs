use doorstep_language_tests::inheritance::*;
use doorstep_language_tests::{model, outcomes};
use doorstep_runtime::{Result, Value};

#[test]
fn a_diamond_lists_shared_attributes_once_and_in_supertype_order() -> Result<()> {
    let model: Model = model("#1=PARCEL('p',2.5,30,$,'north');")?;
    let parcel = model.all::<Parcel>().next().expect("a parcel");
    assert_eq!((parcel.id()?, parcel.route()?), ("p".into(), "north".into()));
    assert_eq!((parcel.upcast::<Weighed>().amount()?, parcel.upcast::<Priced>().amount()?), (2.5, 30.0));
    assert_eq!(parcel.instance().get("priced.amount")?, Value::Integer(30));
    assert_eq!(outcomes(&model), [""; 0]);
    Ok(())
}

#[test]
fn attributes_of_one_name_get_a_field_each() -> Result<()> {
    let mut model = Model::new();
    let parcel =
        model.add(new::Parcel { id: "p".into(), weighed_amount: 9.0, priced_amount: 1.0, route: "n".into() })?;
    assert_eq!(model.get(parcel)?.to_string(), "#1=PARCEL('p',9.,1.,$,'n');");
    assert_eq!(outcomes(&model), ["#1 rule-violated parcel.light"]);
    Ok(())
}

#[test]
fn redeclarations_narrow_rename_and_derive() -> Result<()> {
    let model: Model = model("#1=INVOICE('a',3,'rent'); #2=INVOICE('b',3.5,$); #3=GIFT('c',*,$); #4=GIFT('d',5,$);")?;
    assert_eq!(model.all::<Invoice>().next().expect("an invoice").purpose()?, "rent");
    assert_eq!(model.all::<Gift>().next().expect("a gift").amount()?, 1.0);
    let expected = [
        "#2 wrong-type invoice.amount",
        "#2 missing-required invoice.purpose",
        "#4 derived-given gift.amount",
        "skipped priced.not_free: it depends on a value of the wrong type",
    ];
    assert_eq!(outcomes(&model), expected);
    Ok(())
}

#[test]
fn unique_rules_span_subtypes_and_several_attributes() -> Result<()> {
    let model: Model = model(
        "#1=PARCEL('a',1.,5,$,'n'); #2=PARCEL('b',2.,5.,$,'n'); #3=PARCEL('c',1.,6,$,'n'); #4=THING('a'); #5=WEIGHED('a',1.);",
    )?;
    let expected = ["#2 not-unique parcel.one_per_route", "#4 not-unique thing.one_id", "#5 not-unique thing.one_id"];
    assert_eq!(outcomes(&model), expected);
    let found = model.find_by("parcel", &[("route", "n".into()), ("priced.amount", 6.into())])?;
    assert_eq!(found.iter().map(|instance| instance.number()).collect::<Vec<_>>(), [3]);
    Ok(())
}

#[test]
fn redeclared_and_qualified_inverses_count_their_own_sources() -> Result<()> {
    let model: Model = model(
        "#1=PARCEL('a',1.,5,$,'n'); #2=AIRPORT(); #3=AIRPORT(); #4=DEPOT(); #5=THING('t');
        #10=EXPRESS_DELIVERY(#1,#2); #11=DELIVERY(#1,#2); #12=DELIVERY(#1,#3);
        #13=DELIVERY(#1,#4); #14=DELIVERY(#1,#4); #15=EXPRESS_DELIVERY(#5,#4);",
    )?;
    let airports: Vec<_> = model.all::<Airport>().collect();
    assert_eq!((airports[0].deliveries().count(), airports[0].flight()?.handle().number()), (1, 10));
    assert!(airports[1].flight().is_err());
    let expected = [
        "#3 inverse-cardinality airport.deliveries",
        "#3 inverse-cardinality airport.flight",
        "#4 inverse-cardinality depot.deliveries",
        "#15 wrong-type express_delivery.item",
    ];
    assert_eq!(outcomes(&model), expected);
    Ok(())
}
