//! One comparison of a parameter.

use super::formula::Formula;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term {
    /// A RuleID with its prefixes. In a constraint it may be empty, for the rule that the constraint is on.
    pub id: String,
    pub metric: Metric,
    pub relation: Relation,
    pub operand: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Metric {
    Value,
    Type,
    Size,
    /// A cardinality. It is the Size, but a string counts as one.
    Count,
    Exists,
    Unique,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operand {
    Text(String),
    /// Without quotes: a number, a logical or a name.
    Word(String),
    Pattern(String),
    Parameter(String, Metric),
    /// EXPRESS for the value of another parameter, once the branch to that is known.
    Found(String),
}

impl Term {
    /// `id[Exists]=TRUE` or `id[Unique]=TRUE`.
    pub fn flag(id: &str, metric: Metric) -> Formula<Self> {
        let operand = Operand::Word("TRUE".into());
        Formula::Atom(Self { id: id.into(), metric, relation: Relation::Equal, operand })
    }

    /// Turns each way of saying that something is not there into a negation, since no branch can show that.
    pub fn normalised(self) -> Result<Formula<Self>, String> {
        if let Operand::Parameter(_, other) = self.operand
            && [self.metric, other].contains(&Metric::Type)
            && (self.metric != other || self.relation.orders())
        {
            return Err("a Type can only be equal or unequal to another".into());
        }
        match self.metric {
            Metric::Exists | Metric::Unique => {
                let wanted = match (self.relation, self.operand.logical()) {
                    (Relation::Equal, Some("TRUE")) | (Relation::Unequal, Some("FALSE")) => true,
                    (Relation::Equal, Some("FALSE")) | (Relation::Unequal, Some("TRUE")) => false,
                    _ => return Err(format!("{:?} is either TRUE or FALSE", self.metric)),
                };
                let flag = Self::flag(&self.id, self.metric);
                Ok(match (wanted, self.metric) {
                    (true, _) => flag,
                    (false, Metric::Unique) => Self::flag(&self.id, Metric::Exists).and(flag.negated()),
                    (false, _) => flag.negated(),
                })
            }
            Metric::Size | Metric::Count => match (self.relation, self.operand.number()) {
                (Relation::Equal | Relation::LessOrEqual, Some(0.0)) | (Relation::Less, Some(1.0)) => {
                    let operand = Operand::Word("0".into());
                    Ok(Formula::Atom(Self { relation: Relation::Greater, operand, ..self }).negated())
                }
                (_, None) if !matches!(self.operand, Operand::Parameter(..)) => Err("a Size is a number".into()),
                _ => Ok(Formula::Atom(self)),
            },
            Metric::Value | Metric::Type => Ok(Formula::Atom(self)),
        }
    }

    /// Its own, and that of a parameter on the right.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        let other = if let Operand::Parameter(id, _) = &self.operand { Some(&id[..]) } else { None };
        [&self.id[..]].into_iter().chain(other)
    }

    pub fn renamed(&self, rename: impl Fn(&str) -> String) -> Self {
        let operand = match &self.operand {
            Operand::Parameter(id, metric) => Operand::Parameter(rename(id), *metric),
            other => other.clone(),
        };
        Self { id: rename(&self.id), operand, ..*self }
    }
}

impl Operand {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) | Self::Word(text) = self { Some(text) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        self.text()?.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// As EXPRESS writes it.
    pub fn logical(&self) -> Option<&'static str> {
        let text = self.text()?;
        let spellings = [("TRUE", ".T."), ("FALSE", ".F."), ("UNKNOWN", ".U.")];
        let found = spellings.into_iter().find(|&(word, short)| text.eq_ignore_ascii_case(word) || text == short);
        found.map(|(word, _)| word)
    }
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "<>",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
        }
    }

    /// With its sides swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }

    pub fn orders(self) -> bool {
        !matches!(self, Self::Equal | Self::Unequal)
    }
}
