//! The grammar of parameters, and the operators between template rules.

use crate::{check, group, mandatory, rule, run};

#[test]
fn values_are_compared_as_their_types_are() {
    check(
        "all",
        &[
            ("Name[Value]='D-101'", &[1, 2]),
            ("Name[Value]='d-101'", &[]),
            ("Name[Value]!='D-101'", &[3]),
            ("Name[Value]>'E'", &[3]),
            (r"Name[Value]='Tür \'3\''", &[3]),
            ("Name[Value]='Tür ''3'''", &[3]),
            ("Width[Value]>=0.9", &[1, 2]),
            ("Width[Value]<9e-1", &[4]),
            ("Width[Value]>-1 AND Width[Value]<1e300", &[1, 2, 4]),
            ("Height[Value]='1'", &[2]),
            ("Opens[Value]='Left'", &[1]),
            ("Opens[Value]!='LEFT'", &[2, 4]),
            ("Opens[Value]='UP'", &[]),
            ("Keys[Value]='b'", &[1]),
            ("Hinges[Value]='brass'", &[3]),
            ("Value[Value]=TRUE", &[1]),
            ("Value[Value]>3", &[1]),
            ("Value[Value]>'EI30'", &[2, 3]),
            ("Width[Value]<Height[Value]", &[1]),
            ("Width[Value]>Height", &[2]),
            ("Property[Value]='Swing' AND Low[Value]<High[Value]", &[1]),
        ],
    );
}

#[test]
fn types_sizes_and_existence_are_metrics() {
    check(
        "all",
        &[
            ("Style[Type]='door_style'", &[1]),
            ("Style[Type]='THING'", &[1, 2]),
            ("Style[Type]!='door_style'", &[2]),
            ("Style[Type]=reg'door_.*'", &[1]),
            ("Value[Type]='span'", &[1]),
            ("Keys[Size]=2", &[1, 2]),
            ("Keys[Size]=0", &[3, 4]),
            ("Keys[Size]<2", &[3, 4]),
            ("Name[Size]=5", &[1, 2]),
            ("Style[Size]=1", &[1, 2]),
            ("Facts[Size]>2", &[2, 3]),
            ("Set[Value]='Common' AND Range[Size]=1", &[2, 3]),
            ("Sheet[Size]=1", &[1, 2, 3]),
            ("Sheet[Size]=0", &[4]),
            ("Name[Exists]=TRUE", &[1, 2, 3]),
            ("Keys[Exists]=FALSE", &[3, 4]),
            ("Range[Exists]=TRUE", &[1, 2, 3]),
            ("T_Set[Exists]=FALSE", &[2, 3, 4]),
        ],
    );
}

#[test]
fn a_list_is_unique_in_itself_and_a_single_value_in_the_model() {
    check(
        "all",
        &[
            ("Keys[Unique]=TRUE", &[1, 3]),
            ("Keys[Unique]=FALSE", &[2]),
            ("Name[Unique]=TRUE", &[3]),
            ("Name[Unique]=FALSE", &[1, 2]),
            ("Width[Unique]=TRUE", &[1, 2, 4]),
            ("Set[Value]='Common' AND Property[Value]='Fire' AND Value[Unique]=TRUE", &[1]),
        ],
    );
}

#[test]
fn a_pattern_matches_the_whole_text() {
    check(
        "all",
        &[
            (r"Name[Value]=reg'D-\d{3}'", &[1, 2]),
            (r"Name[Value]=reg'D-\d{2}'", &[]),
            (r"Name[Value]=reg'^D-(1|0)+$'", &[1, 2]),
            ("Name[Value]=reg'.*'", &[1, 2, 3]),
            ("Name[Value]!=reg'D.*'", &[3]),
            (r"Name[Value]=reg'\w{1,3}\s[^a-z]*'", &[3]),
            ("Name[Value]=reg'(?i)tÜr.+'", &[3]),
            ("Name[Value]=reg'(a*)*'", &[]),
            ("Opens[Value]=reg'(LEFT|RIGHT)'", &[1, 4]),
            ("Value[Value]=reg'EI[4-9]0'", &[2, 3]),
        ],
    );
}

#[test]
fn connectives_bind_as_usual() {
    check(
        "all",
        &[
            ("Width[Value]>1 OR Opens[Value]='LEFT' AND Height[Value]>2", &[1, 2]),
            ("(Width[Value]>1 or Opens[Value]='LEFT') & Height[Value]>2", &[1]),
            ("Name[Exists]=TRUE XOR Width[Exists]=TRUE", &[3, 4]),
            ("Name[Exists]=TRUE NXOR Width[Exists]=TRUE", &[1, 2]),
            ("Name[Exists]=TRUE NAND Width[Exists]=TRUE", &[3, 4]),
            ("Height[Exists]=TRUE NOR Opens[Value]='RIGHT'", &[3]),
            ("NOT Width[Value]>1", &[1, 3, 4]),
            ("Name=D-101;Opens=SLIDING;", &[2]),
            ("Style=door_style;", &[1]),
        ],
    );
}

#[test]
fn the_terms_of_a_rule_hold_on_one_branch() {
    check(
        "all",
        &[
            ("Set[Value]='Common' AND Property[Value]='Gap'", &[2, 3]),
            ("Property[Value]='Outside' AND Value[Value]='EI30'", &[]),
            ("Property[Value]='Gap' AND Value[Exists]=FALSE", &[2, 3]),
            ("Set[Value]='Common' AND NOT Property[Value]='Gap'", &[1]),
            ("NOT (Set[Value]='Common' AND Property[Value]='Gap')", &[1, 4]),
            ("Set[Value]='Common' AND (Property[Value]='Gap' OR Width[Value]>1)", &[2, 3]),
            ("Set[Value]='Sizes' AND NOT (Property[Value]='Fire' AND Width[Value]<1)", &[1]),
            ("Set[Value]='Common' AND NOT (Property[Value]='Fire' AND Width[Value]<1)", &[2, 3]),
            ("Set[Value]='Common' AND T_Set[Value]='Maker'", &[1]),
        ],
    );
    check(
        "either",
        &[
            ("Set[Value]='Maker' AND Property[Value]='Brand'", &[1]),
            ("Set[Value]='Maker' AND Property[Value]='Fire'", &[]),
        ],
    );
}

#[test]
fn every_operator_joins_rules() {
    // All hold for #1, two for #2, and one each for #3 and #4.
    let three = ["Name[Exists]=TRUE", "Width[Exists]=TRUE", "Opens[Value]='LEFT'"].map(rule);
    let two = ["Height[Exists]=TRUE", "Opens[Value]='RIGHT'"].map(rule);
    let cases: [(String, &[u64]); 8] = [
        (group("and", &three), &[1]),
        (group("or", &two), &[1, 2, 4]),
        (group("nand", &three), &[2, 3, 4]),
        (group("nor", &two), &[3]),
        (group("xor", &three), &[3, 4]),
        (group("nxor", &three), &[1, 2]),
        (group("not", &three[2..]), &[2, 3, 4]),
        (group("and", &[group("xor", &three), group("not", &[group("or", &two)])]), &[3]),
    ];
    for (rules, met) in cases {
        assert_eq!(run(&mandatory("all", &rules)).met(), [met], "{rules}");
    }
}
