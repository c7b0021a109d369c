use doorstep_language_tests::std_::*;
use doorstep_language_tests::{model, outcomes};

#[test]
fn names_that_rust_has_a_use_for_still_work() -> Result<(), doorstep_runtime::Error> {
    let model: Model =
        model("#1=MODEL(.XRAY.,VEC((F64(1.5),#2)),#2,.NONE.,'x',1,2); #2=E(); #3=DOOR_LEAF(); #4=DOORLEAF();")?;
    let instance = model.all::<Model_>().next().expect("an instance");
    assert_eq!((instance.match_()?.as_str(), instance.id()?), ("XRAY", Some("x".into())));
    assert!(matches!(instance.fn_()?, Some(Result_::Vec_(items)) if items.len() == 2));
    assert!(matches!(instance.crate_()?, Some(OtherResult::E(_))));
    assert_eq!(instance.handle_()?.map(Some_::into_inner), Some(Option_::None));
    assert_eq!((instance.foo_bar()?, instance.foo_bar_2()?), (Some(1), Some(2)));
    assert_eq!(model.find(Model_::ID, "x"), Some(instance));
    assert_eq!((model.all::<DoorLeaf>().len(), model.all::<DoorLeaf_2>().len()), (1, 1));
    assert_eq!(outcomes(&model), ["#1 rule-violated Model.wr1"]);
    Ok(())
}
