use std::fmt::Display;

/// A spec that cannot be built: the value received, the rule it breaks, and the nearest thing that works.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, miette::Diagnostic)]
#[error("{given}: {rule}")]
pub struct SpecError {
    given: String,
    rule: String,
    #[help]
    remedy: String,
    /// Whether another size could do, which only the whole spec can tell.
    wants_size: bool,
}

impl SpecError {
    pub fn new(given: impl Display, rule: impl Display, remedy: impl Display) -> Self {
        Self {
            given: given.to_string(),
            rule: rule.to_string(),
            remedy: remedy.to_string(),
            wants_size: false,
        }
    }

    pub fn remedy(&self) -> &str {
        &self.remedy
    }

    /// A fault that another size would mend, as would any of the `other_ways`.
    pub(crate) fn of_size(given: impl Display, rule: impl Display, other_ways: &[String]) -> Self {
        Self { wants_size: true, ..Self::new(given, rule, other_ways.join(" or ")) }
    }

    /// Puts the sizes that work first in the remedy of an error [of size](Self::of_size).
    /// `sizes` is told whether it has other ways out.
    pub(crate) fn with_sizes(mut self, sizes: impl FnOnce(bool) -> Vec<usize>) -> Self {
        if std::mem::take(&mut self.wants_size) {
            let mut ways: Vec<_> =
                sizes(!self.remedy.is_empty()).iter().map(|size| format!("--size {size}")).collect();
            ways.extend(Some(self.remedy).filter(|others| !others.is_empty()));
            self.remedy = format!("try {}", ways.join(" or "));
        }
        self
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
