//! Boolean formulas over any kind of atom. The constructors fold constants and flatten.

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula<T> {
    Atom(T),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<T> Formula<T> {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = parts.into_iter().flat_map(Self::into_conjuncts).collect();
        if flat.iter().any(Self::is_false) {
            return Self::FALSE;
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::All(flat) }
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = parts.into_iter().flat_map(Self::into_alternatives).collect();
        if flat.iter().any(Self::is_true) {
            return Self::TRUE;
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::Any(flat) }
    }

    pub fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Not(operand) => *operand,
            Self::All(parts) if parts.is_empty() => Self::FALSE,
            Self::Any(parts) if parts.is_empty() => Self::TRUE,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn into_conjuncts(self) -> Vec<Self> {
        if let Self::All(parts) = self { parts } else { vec![self] }
    }

    pub fn into_alternatives(self) -> Vec<Self> {
        if let Self::Any(parts) = self { parts } else { vec![self] }
    }

    pub fn atoms(&self) -> Vec<&T> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(operand) => operand.atoms(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
        }
    }

    /// Puts a formula in the place of each atom.
    pub fn map<U>(&self, replace: &mut dyn FnMut(&T) -> Formula<U>) -> Formula<U> {
        let Ok(mapped) = self.try_map(&mut |atom| Ok::<_, std::convert::Infallible>(replace(atom)));
        mapped
    }

    pub fn try_map<U, E>(&self, replace: &mut dyn FnMut(&T) -> Result<Formula<U>, E>) -> Result<Formula<U>, E> {
        let mut each = |parts: &[Self]| parts.iter().map(|part| part.try_map(replace)).collect::<Result<Vec<_>, _>>();
        Ok(match self {
            Self::Atom(atom) => replace(atom)?,
            Self::Not(operand) => operand.try_map(replace)?.negated(),
            Self::All(parts) => Formula::all(each(parts)?),
            Self::Any(parts) => Formula::any(each(parts)?),
        })
    }

    /// Whether it can hold only if one of its atoms does.
    pub fn needs_an_atom(&self) -> bool {
        self.map(&mut |_| Formula::<()>::FALSE).is_false()
    }
}
