//! Valid schemas of awkward shapes, from a seed.

use super::xorshift::Random;

impl Random {
    /// Mostly small, and now and then up to the bound.
    fn few(&mut self, bound: usize) -> usize {
        let bound = if self.below(6) == 0 { bound } else { bound.min(3) };
        self.below(bound + 1)
    }

    fn pick<'a>(&mut self, items: &[&'a str]) -> &'a str {
        items[self.below(items.len())]
    }

    /// Each at most once, and the early ones more often.
    fn some<'a>(&mut self, items: &[&'a str], count: usize) -> Vec<&'a str> {
        let mut rest = items.to_vec();
        (0..count.min(items.len())).map(|_| rest.remove(self.few(rest.len() - 1))).collect()
    }

    fn name(&mut self, stem: &str) -> String {
        format!("{stem}x{}", self.pick(&["_long", "WWW", "Mixed"]).repeat(self.few(25)))
    }

    fn data_type(&mut self, names: &[&str]) -> String {
        let aggregate = self.pick(&["", "", "", "SET [1:?] OF ", "LIST OF UNIQUE ARRAY [1:3] OF OPTIONAL "]);
        let item = if self.below(4) == 0 { self.pick(&["REAL", "STRING(8)"]) } else { self.pick(names) };
        format!("{aggregate}{item}")
    }

    fn combination(&mut self, subtypes: &[&str]) -> String {
        if let [only] = subtypes {
            return (*only).into();
        }
        let size = self.few(subtypes.len() - 2) + 1;
        let operands: Vec<String> = subtypes.chunks(size).map(|chunk| self.combination(chunk)).collect();
        match self.pick(&[", ", ", ", " AND ", " ANDOR "]) {
            ", " => format!("ONEOF({})", operands.join(", ")),
            operator => format!("({})", operands.join(operator)),
        }
    }
}

pub(super) fn schema(seed: u64) -> String {
    let mut random = Random(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let count = 3 + random.below(70);
    let names: Vec<String> = (0..count).map(|number| random.name(&format!("d{number}"))).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let (entities, types) = names.split_at(count * 2 / 3);
    let mut supertypes = Vec::new();
    for position in 0..entities.len() {
        let count = random.few(10);
        supertypes.push(random.some(&entities[..position], count));
    }

    let mut text = String::from("SCHEMA random;\n");
    for (position, name) in entities.iter().enumerate() {
        text += &entity(&mut random, position, &supertypes[position], entities, &names);
        let pairs = entities.iter().zip(&supertypes);
        let subtypes: Vec<&str> = pairs.filter(|(_, above)| above.contains(name)).map(|(it, _)| *it).collect();
        for number in 0..random.below(3).min(subtypes.len()) {
            let total = random.pick(&["", &format!("TOTAL_OVER({});", subtypes.join(", "))]).to_owned();
            let combination = random.combination(&subtypes[number..]);
            let label = random.name(&format!("c{position}_{number}"));
            text += &format!("SUBTYPE_CONSTRAINT {label} FOR {name}; {total} {combination}; END_SUBTYPE_CONSTRAINT;\n");
        }
    }
    let mut base = None;
    for (position, name) in types.iter().enumerate() {
        let members = 1 + random.few(40);
        let underlying = match (random.below(6), base) {
            (0, Some(base)) => format!("EXTENSIBLE ENUMERATION BASED_ON {base} WITH (item{position})"),
            (0 | 1, _) => format!("EXTENSIBLE ENUMERATION OF (item{position})"),
            (2, _) => format!("SELECT ({})", random.some(&names[..entities.len() + position], members).join(", ")),
            (3, _) => format!("LIST OF {}", random.data_type(&names)),
            _ => random.data_type(&[&types[..position], &["INTEGER"]].concat()),
        };
        if underlying.starts_with("EXTENSIBLE") {
            base = Some(name);
        }
        text += &format!("TYPE {name} = {underlying}; END_TYPE;\n");
    }
    text + "END_SCHEMA;"
}

/// Every fourth entity has an inverse, for an attribute of the one before it.
fn entity(random: &mut Random, position: usize, supertypes: &[&str], entities: &[&str], names: &[&str]) -> String {
    let mut text = format!("ENTITY {} {}", entities[position], random.pick(&["", "ABSTRACT SUPERTYPE"]));
    if !supertypes.is_empty() {
        text += &format!(" SUBTYPE OF ({})", supertypes.join(", "));
    }
    text += ";\n";
    let has_inverse = |position: usize| position % 4 == 1 && position < entities.len();
    if has_inverse(position + 1) {
        text += &format!("next{position} : {};\n", entities[position + 1]);
    }
    let mut ty = String::new();
    for number in 0..random.few(14) {
        if ty.is_empty() || random.below(3) > 0 {
            ty = random.data_type(names);
        }
        let name = random.name(&format!("a{position}_{number}"));
        text += &format!("{name} : {}{ty};\n", random.pick(&["", "OPTIONAL "]));
    }
    if has_inverse(position) {
        let name = random.name(&format!("i{position}"));
        text += &format!("INVERSE {name} : SET OF {} FOR next{};\n", entities[position - 1], position - 1);
    }
    text + "END_ENTITY;\n"
}
