//! The names and the functions of a rule file. Equal functions are written once.

use std::collections::{HashMap, HashSet};

use doorstep_runtime::Schema;

use super::express::identifier;

/// A function that any view may need.
#[derive(Clone, Copy)]
pub(super) enum Helper {
    IsAggregate,
    Items,
    Size,
    IsInRanges,
}

pub(super) struct Functions {
    schema: &'static Schema,
    /// Every name starts with this.
    pub prefix: String,
    /// In lower case.
    taken: HashSet<String>,
    /// The names, by all the text that follows them.
    known: HashMap<String, String>,
    pub text: String,
}

/// Adds a number to a name that is taken.
pub(super) fn unused(taken: &mut HashSet<String>, name: &str) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    let mut candidates = [name.to_owned()].into_iter().chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.to_lowercase())).unwrap_or_default()
}

impl Functions {
    pub fn new(schema: &'static Schema) -> Self {
        // The schema may have another view built in.
        let is_free = |prefix: &String| !schema.rule_names().any(|rule| rule.starts_with(&format!("{prefix}_")));
        let mut prefixes = ["mvd".to_owned()].into_iter().chain((2..).map(|number| format!("mvd{number}")));
        let prefix = prefixes.find(is_free).unwrap_or_default();
        Self { schema, prefix, taken: HashSet::new(), known: HashMap::new(), text: String::new() }
    }

    pub fn name(&mut self, hint: &str) -> String {
        loop {
            let name = unused(&mut self.taken, &format!("{}_{}", self.prefix, identifier(hint)));
            if self.schema.entity(&name).is_none() && self.schema.defined_type(&name).is_none() {
                return name;
            }
        }
    }

    /// `rest` runs from the parameters to the last statement. Returns the name to call.
    pub fn add(&mut self, hint: &str, remark: &str, rest: String) -> String {
        if let Some(name) = self.known.get(&rest) {
            return name.clone();
        }
        let name = self.name(hint);
        self.text += &format!("-- {remark}\nFUNCTION {name}{rest}\nEND_FUNCTION;\n\n");
        self.known.insert(rest, name.clone());
        name
    }

    pub fn helper(&mut self, helper: Helper) -> String {
        let (hint, remark, rest) = match helper {
            Helper::IsAggregate => ("is_aggregate", "Whether a value has items.", IS_AGGREGATE.into()),
            Helper::Items => ("items", "The items that an aggregate has, as a list.", ITEMS.into()),
            Helper::Size => {
                let rest = SIZE.replace("is_aggregate", &self.helper(Helper::IsAggregate));
                ("size", "The number of items. Any other value counts as one.", rest)
            }
            Helper::IsInRanges => {
                ("is_in_ranges", "The bounds are each range's first and last, in order.", IS_IN_RANGES.into())
            }
        };
        self.add(hint, remark, rest)
    }
}

const IS_AGGREGATE: &str = "(it : GENERIC) : BOOLEAN;
  RETURN (EXISTS(it) AND (SIZEOF(['ARRAY', 'BAG', 'LIST', 'SET'] * TYPEOF(it)) > 0));";

const ITEMS: &str = "(it : GENERIC) : LIST OF GENERIC;
  LOCAL found : LIST OF GENERIC := []; END_LOCAL;
  REPEAT i := LOINDEX(it) TO HIINDEX(it);
    IF EXISTS(it[i]) THEN found := found + [it[i]]; END_IF;
  END_REPEAT;
  RETURN (found);";

const SIZE: &str = "(it : GENERIC) : INTEGER;
  IF NOT EXISTS(it) THEN RETURN (0); END_IF;
  IF is_aggregate(it) THEN RETURN (SIZEOF(it)); END_IF;
  RETURN (1);";

const IS_IN_RANGES: &str = "(character, bounds : STRING) : BOOLEAN;
  REPEAT i := 1 TO LENGTH(bounds) BY 2;
    IF character <= bounds[i + 1] THEN RETURN (character >= bounds[i]); END_IF;
  END_REPEAT;
  RETURN (FALSE);";
