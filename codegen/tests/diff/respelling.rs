//! Rules that say the same in other words, and rules that only look as if they did.

use doorstep_codegen::Sources;
use doorstep_codegen::diff::{self, Change};

use crate::cases::line;
use crate::{resolved, schema};

const DECLARATIONS: &str = "
CONSTANT most : INTEGER := 10; turn : REAL := 2 * PI; word : STRING := 'w'; END_CONSTANT;
TYPE side = ENUMERATION OF (left, right, both); END_TYPE; TYPE hand = ENUMERATION OF (left, neither); END_TYPE;
TYPE either = SELECT (side, hand); END_TYPE;
ENTITY base; id : INTEGER; END_ENTITY;
ENTITY round SUBTYPE OF (base); radius, depth : REAL; END_ENTITY; ENTITY square SUBTYPE OF (base); depth : REAL; END_ENTITY;
ENTITY part SUBTYPE OF (base);
  x, y : REAL; n : INTEGER; maybe : OPTIONAL REAL; name, title : STRING; flag : BOOLEAN; doubt : LOGICAL; kind : side;
  pick : either; list_ : LIST OF REAL; gaps : LIST OF base; set_, other : SET OF INTEGER; row : ARRAY [0:2] OF REAL;
  next, last : base;";

/// Pairs that are no change at all.
const SAME: &[(&str, &str)] = &[
    ("x > 0", "0.0 < ((SELF.X))"),
    ("x >= 1000", "NOT (x < 1.0E3)"),
    ("x <> y", "NOT (y = x)"),
    ("x > y", "x - y > 0"),
    ("ABS(x) <= 1", "{-1 <= x <= 1}"),
    ("ABS(maybe) > 2", "(maybe < -2) OR (maybe > 2)"),
    ("ABS(n) = 3", "n IN [3, -3]"),
    ("2 * (x - 1) > y", "y + 2.0 < x + x"),
    ("x * y > x ** 2", "x * x < y * x"),
    ("x / 2 < -1", "0.5 * x < -(+1)"),
    ("n > 0", "n >= 1"),
    ("n < 10", "n < most"),
    ("x < 2 * PI", "x < turn"),
    ("name = 'w'", "word = name"),
    ("name = 'ab'", "name :=: 'a' + \"00000062\""),
    ("name <= title", "NOT (title < name)"),
    ("{0 <= x <= 2 * PI}", "(x <= PI * 2) AND (0 <= x)"),
    ("{0 < maybe < y}", "(maybe > 0) AND (maybe < y)"),
    ("NOT ({0 < x <= 1})", "(x <= 0) OR (x > 1)"),
    ("NOT ((x > 0) AND doubt)", "NOT doubt OR NOT (x > 0)"),
    ("(flag OR doubt) OR EXISTS(maybe)", "EXISTS(maybe) OR (doubt OR flag) OR FALSE"),
    ("NOT flag XOR doubt", "NOT (doubt XOR flag)"),
    ("flag = FALSE", "NOT flag"),
    ("EXISTS(maybe) <> flag", "flag XOR EXISTS(maybe)"),
    ("kind IN [left, side.right]", "(kind = RIGHT) OR (kind = side.left)"),
    ("SIZEOF(list_) > 0", "HIINDEX(list_) <> 0"),
    ("SIZEOF(list_) = 0", "list_ = []"),
    ("SIZEOF(set_ * other) < 1", "0 = SIZEOF(other * set_)"),
    ("SIZEOF(QUERY(r <* list_ | r <> 0)) > 0", "SIZEOF(QUERY(s <* list_ | NOT (0.0 = s))) >= 1"),
    ("SIZEOF(QUERY(r <* list_ | r > 0)) = SIZEOF(list_)", "SIZEOF(QUERY(r <* list_ | r <= 0)) = 0"),
    ("SIZEOF(QUERY(a <* QUERY(b <* list_ | b > 0) | a < 1)) = 0", "SIZEOF(QUERY(r <* list_ | {0 < r < 1})) = 0"),
    ("SIZEOF(['S.ROUND', 'S.SQUARE'] * TYPEOF(next)) = 1", "SIZEOF(TYPEOF(next) * ['s.square', 'S.' + 'ROUND']) = 1"),
    (
        "SIZEOF(['S.ROUND', 'S.SQUARE'] * TYPEOF(next)) > 0",
        "('S.SQUARE' IN TYPEOF(next)) OR ('S.ROUND' IN TYPEOF(next))",
    ),
    ("'REAL' IN TYPEOF(x)", "'real' IN TYPEOF(x)"),
    ("next\\base.id > SELF\\base.id", "next.id > id"),
    ("next\\round.radius > 0", "next.radius > 0"),
    ("('S.ROUND' IN TYPEOF(next)) AND (next\\round.depth > 0)", "('S.ROUND' IN TYPEOF(next)) AND (next.depth > 0)"),
];

/// Pairs that refuse the same files, though one may be TRUE where the other is UNKNOWN.
const ALIKE: &[(&str, &str)] = &[
    ("NVL(maybe, 1) > 0", "NOT EXISTS(maybe) OR (maybe > 0)"),
    ("NOT EXISTS(maybe) OR (maybe > 0)", "maybe > 0"),
    ("{1 <= n <= 3}", "n IN [1, 2, 3]"),
    ("kind <> both", "kind IN [left, right]"),
    ("flag AND (doubt OR (x > 0))", "(flag AND doubt) OR (flag AND (x > 0))"),
    ("(kind <> both) OR EXISTS(maybe)", "(kind <> both) OR ((kind = both) AND EXISTS(maybe))"),
    ("(x < 0) OR (x > 0)", "x <> 0"),
];

/// The second of each pair refuses a file that the first allows.
const STRICTER: &[(&str, &str)] = &[
    ("x >= 0", "x > 0"),
    ("x > 0", "x >= 1"),
    ("x > y", "y > x"),
    ("x - y > 0", "y - x > 0"),
    ("-x > 1", "x > -1"),
    ("x / y > 1", "y / x > 1"),
    ("x / y > 1", "x > y"),
    ("n / 2 > 0", "n DIV 2 > 0"),
    ("x - 1 < 1.0E-20", "x - 1 < 0"),
    ("n < 9007199254740993", "n < 9007199254740992"),
    ("x + maybe - maybe > 0", "x > 0"),
    ("{maybe <= x <= 1}", "(maybe <= x) AND (x <= 1)"),
    ("maybe > 0", "EXISTS(maybe) AND (maybe > 0)"),
    ("doubt", "doubt = TRUE"),
    ("flag OR doubt", "flag XOR doubt"),
    ("name = 'a'", "name = 'A'"),
    ("name = 'S.PART'", "name = 's.part'"),
    ("name + title = 'ab'", "title + name = 'ab'"),
    ("name LIKE title", "title LIKE name"),
    ("pick = side.left", "pick = hand.left"),
    ("name <> 'a'", "name IN ['b', 'c']"),
    ("next = last", "next :=: last"),
    ("NOT (set_ <= other)", "other <= set_"),
    ("set_ - other = []", "other - set_ = []"),
    ("SIZEOF(row) = 3", "HIINDEX(row) = 3"),
    ("SIZEOF(QUERY(g <* gaps | NOT (g.depth > 0))) = 0", "SIZEOF(QUERY(g <* gaps | g.depth > 0)) = SIZEOF(gaps)"),
    (
        "SIZEOF(QUERY(a <* set_ | SIZEOF(QUERY(b <* other | a < b)) = 0)) = 0",
        "SIZEOF(QUERY(b <* set_ | SIZEOF(QUERY(a <* other | a < b)) = 0)) = 0",
    ),
    ("SIZEOF(['S.ROUND', 'S.BASE'] * TYPEOF(next)) > 0", "SIZEOF(['S.ROUND', 'S.BASE'] * TYPEOF(next)) = 1"),
    ("next\\round.depth > 0", "next.depth > 0"),
    ("SELF\\round.id > 0", "id > 0"),
];

fn changes(old: &str, new: &str) -> Vec<Change> {
    diff::schemas(&schema(old), &schema(new)).unwrap().changes
}

fn rule_changes(old: &str, new: &str) -> Vec<String> {
    let [old, new] = [old, new].map(|rule| format!("{DECLARATIONS} WHERE ok : {rule}; END_ENTITY;"));
    changes(&old, &new).iter().map(line).collect()
}

#[track_caller]
fn check<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>, expected: &[&str]) {
    let wrong: Vec<_> = pairs.filter(|(old, new)| rule_changes(old, new) != expected).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

fn both_ways(pairs: &'static [(&str, &str)]) -> impl Iterator<Item = (&'static str, &'static str)> {
    pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)])
}

#[test]
fn another_spelling_is_no_change() {
    check(both_ways(SAME), &[]);
}

#[test]
fn a_rule_that_refuses_the_same_breaks_nothing() {
    check(both_ways(ALIKE), &["part.ok rule-relaxed"]);
}

#[test]
fn another_meaning_is_never_taken_for_a_spelling() {
    check(STRICTER.iter().copied(), &["part.ok rule-changed files"]);
}

#[test]
fn functions_and_derivations_may_be_respelled_too() {
    let old = "ENTITY a; x : OPTIONAL REAL; DERIVE y : REAL := 2 * f(x); WHERE ok : y > 0; END_ENTITY;
        FUNCTION f(p : REAL) : REAL; LOCAL m : REAL := 1; n : REAL := 2; END_LOCAL;
        IF NOT EXISTS(p) THEN RETURN (0); ELSE RETURN (m * p + n); END_IF; END_FUNCTION;";
    let new = "ENTITY a; x : OPTIONAL REAL; DERIVE y : REAL := f(x) * 2.0; WHERE ok : y > 0; END_ENTITY;
        FUNCTION f(q : REAL) : REAL; LOCAL v : REAL := 2.0; u : REAL := 1.0; END_LOCAL;
        IF EXISTS(q) THEN RETURN (v + q * u); ELSE RETURN (0.0); END_IF; END_FUNCTION;";
    assert_eq!(changes(old, new), []);
    assert!(changes(old, &new.replace("v + q * u", "u + q * v"))[0].breaks_files);
    // UNKNOWN takes the ELSE of both.
    assert!(changes(&old.replace("EXISTS(p)", "(p > 0)"), &new.replace("EXISTS(q)", "q > 0"))[0].breaks_files);
}

#[test]
fn an_early_return_is_an_else() {
    let function = |body| schema(&format!("FUNCTION f(x : REAL) : REAL; IF x > 0 THEN {body} END_FUNCTION;"));
    let differ = |old, new| !diff::schemas(&function(old), &function(new)).unwrap().changes.is_empty();
    assert!(!differ("RETURN (1); ELSE RETURN (x); END_IF;", "RETURN (1); END_IF; RETURN (x);"));
    assert!(differ("x := 1; ELSE RETURN (x); END_IF;", "x := 1; END_IF; RETURN (x);"));
}

#[test]
fn a_type_test_vouches_for_a_qualifier_until_the_value_changes() {
    let differ = |between: &str| {
        let [old, new] = [("i : INTEGER;", ""), ("", "\\round")].map(|(unused, group)| {
            format!(
                "{DECLARATIONS} END_ENTITY; FUNCTION f(p, q : base) : REAL; LOCAL r : REAL; {unused} END_LOCAL;
                IF 'S.ROUND' IN TYPEOF(p) THEN {between} r := p{group}.depth; END_IF; RETURN (r); END_FUNCTION;"
            )
        });
        !changes(&old, &new).is_empty()
    };
    assert!(!differ("q := p;"));
    assert!(differ("p := q;"));
}

#[test]
fn the_schema_name_in_a_string_counts_only_beside_a_stored_value() {
    let breaks_files = |rule: &str| {
        let [old, new] = ["ONE", "TWO"].map(|name| {
            let text = format!(
                "SCHEMA @; ENTITY a; x : STRING; WHERE ok : {rule}; END_ENTITY;
                FUNCTION is_a(it : a; prefix : STRING) : LOGICAL; RETURN (prefix + '.A' IN TYPEOF(it)); END_FUNCTION;
                END_SCHEMA;"
            );
            resolved(Sources::new().text("s.exp", text.replace('@', name)))
        });
        diff::schemas(&old, &new).unwrap().changes.iter().any(|change| change.breaks_files)
    };
    assert!(!breaks_files("'@.' + x IN TYPEOF(SELF)"));
    assert!(!breaks_files("SIZEOF(QUERY(t <* TYPEOF(SELF) | t LIKE '@.A*')) > 0"));
    assert!(!breaks_files("is_a(SELF, '@')"));
    assert!(breaks_files("x = '@.A'") && breaks_files("x = '@'"));
}

#[test]
fn what_is_written_twice_at_each_level_stays_quick() {
    let nested = |last: &str| (0..30).fold(format!("x > {last}"), |inner, _| format!("({inner}) IN [TRUE, doubt]"));
    assert_eq!(rule_changes(&nested("0"), &nested("1")), ["part.ok rule-changed files"]);
}
