//! A condition as AND, OR and XOR over tests, in one spelling: NOT stands at the tests, and operands are sorted.
//! Every step keeps the value, UNKNOWN included.

use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Formula {
    pub shape: Shape,
    /// Equal for equal shapes.
    pub form: String,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// `None` is UNKNOWN.
    Constant(Option<bool>),
    Test {
        subject: Rc<Subject>,
        test: Test,
        is_negated: bool,
    },
    All(Vec<Formula>),
    Any(Vec<Formula>),
    /// XOR.
    Odd {
        operands: Vec<Formula>,
        is_negated: bool,
    },
}

/// What a test looks at.
pub(super) struct Subject {
    pub form: String,
    /// As EXPRESS.
    pub text: String,
    pub domain: Domain,
    /// In a valid model it is neither indeterminate nor UNKNOWN.
    pub is_certain: bool,
    /// The plain forms of the values without which it is indeterminate or UNKNOWN.
    pub needs: Vec<String>,
    /// For `EXISTS(x)`, the plain form of `x`.
    pub exists: Option<String>,
}

/// The values that a subject can have.
#[derive(Clone, PartialEq)]
pub(super) enum Domain {
    Truth,
    Number(Numbers),
    /// Strings, items and the like. For an enumeration, the forms of all its items.
    Literal(Option<Vec<String>>),
}

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Numbers {
    Sizes,
    Integers,
    Reals,
}

#[derive(Clone, Debug)]
pub(super) enum Test {
    Holds,
    Below(f64),
    AtMost(f64),
    At(f64),
    /// The form of a literal.
    Is(String),
}

impl Formula {
    fn new(shape: Shape) -> Self {
        let joined = |head: &str, operands: &[Self]| {
            format!("({head} {}) ", operands.iter().map(|operand| &operand.form[..]).collect::<String>())
        };
        let sign = |is_negated: &bool| if *is_negated { "NOT " } else { "" };
        let form = match &shape {
            Shape::Constant(value) => value.map_or("UNKNOWN ".into(), |value| format!("{value} ")),
            Shape::Test { subject, test, is_negated } => format!("{}({test:?} {}) ", sign(is_negated), subject.form),
            Shape::All(operands) => joined("AND", operands),
            Shape::Any(operands) => joined("OR", operands),
            Shape::Odd { operands, is_negated } => format!("{}{}", sign(is_negated), joined("XOR", operands)),
        };
        Self { shape, form }
    }

    pub fn constant(value: Option<bool>) -> Self {
        Self::new(Shape::Constant(value))
    }

    pub fn test(subject: Subject, test: Test) -> Self {
        Self::new(Shape::Test { subject: subject.into(), test, is_negated: false })
    }

    pub fn all(operands: Vec<Self>) -> Self {
        Self::junction(operands, true)
    }

    pub fn any(operands: Vec<Self>) -> Self {
        Self::junction(operands, false)
    }

    /// `neutral` is the value of no operands: TRUE for AND, and FALSE for OR.
    fn junction(operands: Vec<Self>, neutral: bool) -> Self {
        let mut flat = Vec::new();
        for Self { shape, form } in operands {
            match shape {
                Shape::All(inner) if neutral => flat.extend(inner),
                Shape::Any(inner) if !neutral => flat.extend(inner),
                Shape::Constant(Some(value)) if value == neutral => {}
                Shape::Constant(Some(value)) => return Self::constant(Some(value)),
                shape => flat.push(Self { shape, form }),
            }
        }
        flat.sort_by(|a, b| a.form.cmp(&b.form));
        flat.dedup_by(|a, b| a.form == b.form);
        match flat.len() {
            0 => Self::constant(Some(neutral)),
            1 => flat.remove(0),
            _ => Self::new(if neutral { Shape::All(flat) } else { Shape::Any(flat) }),
        }
    }

    /// NOT moves out of an XOR. Of an operand and its negation, the one whose form sorts first stays.
    pub fn odd(operands: Vec<Self>) -> Self {
        let mut flat = Vec::new();
        let mut is_negated = false;
        for operand in operands {
            let opposite = operand.negated();
            let flips = opposite.form < operand.form;
            is_negated ^= flips;
            let Self { shape, form } = if flips { opposite } else { operand };
            match shape {
                Shape::Constant(Some(value)) => is_negated ^= value,
                Shape::Odd { operands, .. } => flat.extend(operands),
                shape => flat.push(Self { shape, form }),
            }
        }
        flat.sort_by(|a, b| a.form.cmp(&b.form));
        let odd = match flat.len() {
            0 => Self::constant(Some(false)),
            1 => flat.remove(0),
            _ => Self::new(Shape::Odd { operands: flat, is_negated: false }),
        };
        odd.negated_if(is_negated)
    }

    pub fn negated(&self) -> Self {
        let each = |operands: &[Self]| operands.iter().map(Self::negated).collect();
        match &self.shape {
            Shape::Constant(value) => Self::constant(value.map(|value| !value)),
            Shape::Test { subject, test, is_negated } => {
                Self::new(Shape::Test { subject: subject.clone(), test: test.clone(), is_negated: !is_negated })
            }
            Shape::All(operands) => Self::any(each(operands)),
            Shape::Any(operands) => Self::all(each(operands)),
            Shape::Odd { operands, is_negated } => {
                Self::new(Shape::Odd { operands: operands.clone(), is_negated: !is_negated })
            }
        }
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { self.negated() } else { self }
    }

    /// The operands of an AND, or else the formula itself.
    pub fn conjuncts(&self) -> &[Self] {
        if let Shape::All(operands) = &self.shape { operands } else { std::slice::from_ref(self) }
    }

    pub fn subjects(&self) -> Vec<&Subject> {
        match &self.shape {
            Shape::Constant(_) => Vec::new(),
            Shape::Test { subject, .. } => vec![subject],
            Shape::All(operands) | Shape::Any(operands) | Shape::Odd { operands, .. } => {
                operands.iter().flat_map(Self::subjects).collect()
            }
        }
    }

    /// Whether it is never UNKNOWN in a valid model.
    pub fn is_certain(&self) -> bool {
        match &self.shape {
            Shape::Constant(value) => value.is_some(),
            Shape::Test { subject, .. } => subject.is_certain,
            Shape::All(operands) | Shape::Any(operands) | Shape::Odd { operands, .. } => {
                operands.iter().all(Self::is_certain)
            }
        }
    }
}
