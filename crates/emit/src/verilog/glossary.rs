//! What the names mean that recur from stage to stage. Each is explained only in a module that has it.

/// A name without its `_earlyN` or `_dN`, and those steps, of which the later are positive.
fn split_steps(name: &str) -> (&str, i64) {
    let split = |suffix: &str, sign: i64| {
        let (stem, steps) = name.rsplit_once(suffix)?;
        Some((stem, sign * steps.parse::<i64>().ok()?))
    };
    split("_early", -1).or_else(|| split("_d", 1)).unwrap_or((name, 0))
}

/// The comment of a stage's port. Its words are explained with the stage's purpose.
pub fn of_port(name: &str) -> String {
    let (stem, steps) = split_steps(name);
    let meaning = match stem {
        "step" => "The pipeline moves on each clock with this high, which is called a step",
        "in_valid" => "High beside each beat that comes in",
        "out_valid" => "High beside each beat that goes out",
        "in_beat" => "The number in its frame of the beat that comes in, from an earlier stage's counter",
        "leaving_beat" | "reading_beat" => {
            "The number of the beat that leaves next, so that later stages need no counter"
        }
        "is_primed" => "Low for the first steps after a reset, in which the first twiddles are fetched ahead",
        _ => return String::new(),
    };
    let count = if steps.abs() == 1 { "a step".into() } else { format!("{} steps", steps.abs()) };
    match steps {
        0 => format!("{meaning}."),
        _ => format!("{meaning}; {count} {}.", if steps < 0 { "early" } else { "late" }),
    }
}

/// What a module must say of its signals' names, if anything.
pub fn of_signals<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<&'static str> {
    names
        .any(|name| split_steps(name).1 > 0)
        .then_some("A name that ends in dN is N steps later than the one without.")
}
