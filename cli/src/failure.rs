//! How a command ends.

/// Why a command could not be done, in words for the user.
pub type Failure = Box<dyn std::error::Error>;

pub type Outcome = Result<Status, Failure>;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine = 0,
    /// Done, and the schema or model has errors.
    Errors = 1,
    /// Could not be done.
    Failed = 2,
}

impl Status {
    pub fn errors_if(has_errors: bool) -> Self {
        if has_errors { Self::Errors } else { Self::Fine }
    }
}
