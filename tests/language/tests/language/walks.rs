//! The optimiser changes no answer, and lets walks finish that have too many paths to try.

use std::collections::BTreeSet;
use std::fmt::Write;

use doorstep_language_tests::walks::SCHEMA;
use doorstep_language_tests::{three_ways, walk_corners};
use doorstep_runtime::{AnyModel, Value};
use fastrand::Rng;

/// Both are above the sizes from which sets are shared and aggregates are indexed.
const PARTS: u64 = 25;
const ROOMS: u64 = 25;

fn references(numbers: impl IntoIterator<Item = u64>) -> String {
    numbers.into_iter().map(|number| format!("#{number}")).collect::<Vec<_>>().join(",")
}

/// A brace from each member up to the part that holds it.
fn braces(part: u64, members: &[u64]) -> String {
    members
        .iter()
        .zip(1000 + 10 * part..)
        .map(|(member, brace)| format!("#{brace}=BRACE(#{member},#{part});"))
        .collect()
}

/// Parts that hold later ones, crates and rooms. Three seeds in four add cycles or invalid records.
fn random_records(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let has_cycles = seed % 2 == 1;
    let is_invalid = seed % 4 >= 2;
    let floor = |random: &mut Rng| if random.u8(..8) == 0 { "$".into() } else { random.u8(..4).to_string() };
    let mut records = String::new();
    for part in 1..=PARTS {
        let count = if part == PARTS { 0 } else { random.choice([1, 1, 1, 2]).unwrap_or(1) };
        let mut members: Vec<u64> = (0..count).map(|_| random.u64(part + 1..=PARTS.min(part + 3))).collect();
        if has_cycles && part > PARTS / 2 && random.u8(..5) == 0 {
            members.push(random.u64(part - 3..=part));
        }
        if is_invalid && random.u8(..16) == 0 {
            members.push(random.choice([999, 101]).unwrap_or(999));
        }
        records += &braces(part, &members);
        _ = writeln!(records, "#{}=TIE(#101,#{part},#{});", 500 + part, 500 + random.u64(part..=PARTS.min(part + 1)));
        let entity = if random.u8(..12) == 0 { "SEALED" } else { "PART" };
        _ = writeln!(records, "#{part}={entity}(({}),{});", references(members), floor(&mut random));
    }
    _ = writeln!(records, "#400=SURVEY(({}));", references(1..=PARTS));
    for room in 101..=100 + ROOMS {
        _ = writeln!(records, "#{room}=ROOM({});", floor(&mut random));
        if random.u8(..3) > 0 {
            _ = writeln!(records, "#{}=CRATE((#{}),#{room});", room + 100, random.u64(1..=PARTS));
        }
    }
    if is_invalid {
        let part = random.u64(PARTS / 2..=PARTS);
        _ = match random.u8(..3) {
            0 => writeln!(records, "#300=STRANGER(#{part});"),
            1 => writeln!(records, "#300=CRATE((#{part}),#999);"),
            _ => writeln!(records, "#300=PART((#{part}),'high');"),
        };
    }
    records
}

/// Each answer under the name of its rule or attribute, and the names that passed a limit somewhere.
fn answers(model: &AnyModel) -> (Vec<(String, String)>, BTreeSet<String>) {
    let report = model.validate();
    let findings = report.findings.iter().map(|it| (it.name.to_string(), format!("{:?}", it.instance)));
    let unevaluated = report.not_evaluated.iter().map(|it| (it.name.to_string(), format!("{it:?}")));
    let mut answers: Vec<_> = findings.chain(unevaluated).collect();
    for instance in model.instances() {
        let derived = instance.derived().into_iter();
        answers.extend(
            derived.map(|(attribute, value)| (format!("{instance} {}", attribute.name()), format!("{value:?}"))),
        );
    }
    let limited = answers.iter().filter(|(_, answer)| answer.contains("limit")).map(|(name, _)| name.clone()).collect();
    (answers, limited)
}

#[test]
fn random_graphs_get_the_same_answers_with_the_passes_on_and_off() {
    let seeds = std::env::var("WALK_SEEDS").map_or(8, |count| count.parse().expect("a number"));
    for seed in 0..seeds {
        let [generated, loaded, unoptimised] = three_ways(&SCHEMA, &random_records(seed)).each_ref().map(answers);
        assert_eq!(generated, loaded, "seed {seed}");
        let (_, limited) = &unoptimised;
        let [on, off] = [&loaded.0, &unoptimised.0].map(|all| all.iter().filter(|(name, _)| !limited.contains(name)));
        assert_eq!(on.clone().zip(off.clone()).find(|(on, off)| on != off), None, "seed {seed}");
        assert_eq!(on.count(), off.count(), "seed {seed}");
    }
}

#[test]
fn a_ladder_with_more_paths_than_any_limit_allows_is_walked_whole() {
    const RUNGS: u64 = 40;
    let mut records = String::from("#900=ROOM(1); #901=CRATE((#1,#2),#900);");
    for part in 1..=2 * RUNGS {
        let below = (1..=2).map(|side| part.next_multiple_of(2) + side).filter(|&member| member <= 2 * RUNGS);
        let below: Vec<u64> = below.collect();
        records += &braces(part, &below);
        _ = writeln!(records, "#{part}=PART(({}),1);", references(below));
    }
    let [generated, loaded, _] = three_ways(&SCHEMA, &records);
    for model in [generated, loaded] {
        let report = model.validate();
        assert_eq!(report.not_evaluated, []);
        let of_walks = report
            .findings
            .iter()
            .filter(|it| it.name.starts_with("part.") || ["placed.same_floor", "brace.acyclic"].contains(&&*it.name));
        let findings: Vec<_> = of_walks.map(|it| (&*it.name, it.instance)).collect();
        assert_eq!(findings, [("part.held", Some(1)), ("part.held", Some(2))]);

        let size = |number, attribute| match model.instance(number).expect("a part").get(attribute) {
            Ok(Value::List(items)) => items.len() as u64,
            other => panic!("{attribute}: {other:?}"),
        };
        for attribute in ["by_users", "by_threading", "by_inverse", "by_role", "by_skipping", "by_helper"] {
            assert_eq!(size(2 * RUNGS, attribute), 2 * RUNGS - 2, "{attribute}");
        }
        for attribute in ["by_entry_test", "by_handing_on", "by_entry_guard", "by_procedure"] {
            assert_eq!(size(2 * RUNGS, attribute), 2 * RUNGS - 1, "{attribute}");
        }
        assert_eq!(size(1, "by_difference"), 2 * RUNGS - 2);
        let lowest = model.instance(2 * RUNGS).expect("a part");
        assert_eq!(lowest.get("has_seal").ok(), Some(false.into()));
        for attribute in ["has_no_seal", "all_floored", "nests_well"] {
            assert_eq!(lowest.get(attribute).ok(), Some(true.into()), "{attribute}");
        }
    }
}

#[test]
fn a_chain_longer_than_calls_may_nest_is_walked_whole() {
    const LINKS: u64 = 2_500;
    let link = |part| format!("#{part}=PART(({}),1);\n", references((part < LINKS).then_some(part + 1)));
    let [generated, loaded, unoptimised] = three_ways(&SCHEMA, &(1..=LINKS).map(link).collect::<String>());
    let size = |model: &AnyModel, attribute| match model.instance(LINKS).expect("a part").get(attribute) {
        Ok(Value::List(items)) => Some(items.len() as u64),
        _ => None,
    };
    for attribute in ["by_handing_on", "by_entry_guard", "by_procedure"] {
        assert_eq!([&generated, &loaded].map(|model| size(model, attribute)), [Some(LINKS); 2], "{attribute}");
        assert_eq!(size(&unoptimised, attribute), None, "{attribute}");
    }
    for attribute in ["by_helper", "from_holder"] {
        assert_eq!([&generated, &loaded].map(|model| size(model, attribute)), [Some(LINKS - 1); 2], "{attribute}");
    }
}

#[test]
fn corner_cases_get_the_same_answers_with_the_passes_on_and_off() {
    let records = "#1=LINK($,(),(#2,#2)); #2=LINK(#1,(#1),(#1)); #3=LINK($,(#1,#2),(#1)); #4=LINK($,(#2,#1),());";
    let [generated, loaded, unoptimised] = three_ways(&walk_corners::SCHEMA, records).each_ref().map(answers);
    assert_eq!(generated, unoptimised);
    assert_eq!(loaded, unoptimised);
}
