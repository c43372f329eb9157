//! The parameters of a family of modules, and the formulas that give each of its numbers from them.

/// More would hide what the module is.
const MOST_PARAMETERS: usize = 8;

pub struct Parameter {
    pub name: String,
    /// One for each member.
    pub values: Vec<i64>,
}

#[derive(Default)]
pub struct Parameters(pub Vec<Parameter>);

/// The simpler it is, the less it costs, and the likelier it says what the number really is.
pub struct Formula {
    pub text: String,
    pub cost: i64,
}

impl Parameters {
    /// Adds one under the first of these names that is free.
    pub fn add(&mut self, names: impl IntoIterator<Item = String>, values: &[i64]) -> Option<String> {
        let name = names.into_iter().find(|name| self.0.iter().all(|known| known.name != *name))?;
        self.0.push(Parameter { name: name.clone(), values: values.to_vec() });
        (self.0.len() <= MOST_PARAMETERS).then_some(name)
    }

    /// The simplest that has these values: a sum of parameters, or a power of two of one.
    pub fn formula(&self, values: &[i64]) -> Option<Formula> {
        let power = |sign: i64, less: i64| {
            let log =
                |value: &i64| u64::try_from(sign * value + less).ok().filter(|value| value.is_power_of_two());
            let logs: Vec<_> =
                values.iter().map(|value| Some(log(value)?.ilog2().into())).collect::<Option<_>>()?;
            let Formula { text, cost } = self.sum(&logs)?;
            let text = offset(format!("2**{}", bracketed(&text)), -less);
            // In Verilog a minus sign binds more tightly than a power.
            Some(Formula { text: if sign < 0 { format!("-({text})") } else { text }, cost: cost + 2 })
        };
        [self.sum(values), power(1, 0), power(1, 1), power(-1, 0)]
            .into_iter()
            .flatten()
            .min_by_key(|formula| formula.cost)
    }

    fn sum(&self, values: &[i64]) -> Option<Formula> {
        let mut best: Option<Formula> = None;
        let mut offer = |cost: i64, at: &dyn Fn(usize) -> i64, text: &dyn Fn() -> String| {
            let rest = values[0] - at(0);
            let fits = values.iter().enumerate().all(|(member, &value)| value - at(member) == rest);
            if fits && best.as_ref().is_none_or(|best| cost + rest.abs() < best.cost) {
                best = Some(Formula { text: offset(text(), rest), cost: cost + rest.abs() });
            }
        };
        offer(-values[0].abs(), &|_| 0, &String::new);
        for (place, Parameter { name, values: own }) in self.0.iter().enumerate() {
            offer(0, &|member| own[member], &|| name.clone());
            offer(1, &|member| 2 * own[member], &|| format!("2*{name}"));
            for (other_place, other) in self.0.iter().enumerate() {
                if other_place > place {
                    offer(2, &|member| own[member] + other.values[member], &|| {
                        format!("{name}+{}", other.name)
                    });
                }
                if other_place != place {
                    offer(3, &|member| own[member] - other.values[member], &|| {
                        format!("{name}-{}", other.name)
                    });
                }
            }
        }
        best
    }
}

fn offset(text: String, by: i64) -> String {
    match by {
        _ if text.is_empty() => by.to_string(),
        0 => text,
        _ => format!("{text}{by:+}"),
    }
}

pub fn bracketed(text: &str) -> String {
    if text.contains(['+', '-', '*']) { format!("({text})") } else { text.to_owned() }
}
