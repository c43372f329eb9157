use std::fmt::Display;

/// A spec that cannot be built: the value received, the rule it breaks, and the nearest thing that works.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[error("{given}: {rule}")]
pub struct SpecError {
    given: String,
    rule: String,
    #[help]
    remedy: String,
}

impl SpecError {
    pub fn new(given: impl Display, rule: impl Display, remedy: impl Display) -> Self {
        Self { given: given.to_string(), rule: rule.to_string(), remedy: remedy.to_string() }
    }

    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// A wrong value of one flag, with the values nearest to it that work.
    pub(crate) fn value<T: Display>(
        flag: &str,
        value: impl Display,
        rule: impl Display,
        nearest: &[T],
    ) -> Self {
        let nearest: Vec<_> = nearest.iter().map(|value| format!("--{flag} {value}")).collect();
        Self::new(format!("--{flag} {value}"), rule, format!("try {}", nearest.join(" or ")))
    }
}
