use doorstep_language_tests::shop::*;
use doorstep_language_tests::{SCHEMAS, model, outcomes};
use doorstep_runtime::Result;

#[test]
fn only_schemas_that_nothing_imports_are_generated() {
    let names: Vec<_> = SCHEMAS.iter().map(|schema| schema.name()).collect();
    assert!(names.contains(&"shop") && !names.contains(&"stock") && !names.contains(&"orders"), "{names:?}");
}

#[test]
fn imports_bring_renamed_entities_extensions_and_functions() -> Result<()> {
    let model: Model = model("#1=HINGE(.OILED.,#2); #2=ORDER(#1,3); #3=PRODUCT(.RAW.,$); #4=ORDER(#2,2);")?;
    let order = model.all::<Order>().next().expect("an order");
    let Orderable::Product(product) = order.what()?;
    assert_eq!(product.surface()?, Finish::Oiled);
    assert_eq!(outcomes(&model), ["#2 rule-violated order.pairs", "#4 wrong-type order.what"]);
    Ok(())
}
