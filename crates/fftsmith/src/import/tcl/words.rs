//! A script as a row of words. Brackets, braces and quotes only separate them, so that commands are found within
//! procedures too.

/// The commands whose bodies may run any number of times.
const BRANCHES: [&str; 7] = ["if", "else", "elseif", "switch", "for", "foreach", "while"];

/// Where a word stands.
#[derive(Clone, Copy)]
pub(super) struct ScriptPlace {
    /// A line that ends in a backslash counts as one with the next.
    pub line: usize,
    /// The line that opens the innermost branch or loop around it.
    pub branch: Option<usize>,
}

pub(super) fn split(text: &str) -> (Vec<&str>, Vec<ScriptPlace>) {
    let (mut all, mut places, mut line) = (Vec::new(), Vec::new(), 0);
    // The branch within each brace that is open.
    let mut open = Vec::new();
    for text in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        let text = text.split(";#").next().unwrap_or_default();
        let opens_branch = words(text).next().is_some_and(|word| BRANCHES.contains(&word));
        let branch = opens_branch.then_some(line).or(open.last().copied().flatten());
        all.extend(words(text));
        places.resize(all.len(), ScriptPlace { line, branch });
        for character in text.chars() {
            match character {
                '{' => open.push(branch),
                '}' => _ = open.pop(),
                _ => {}
            }
        }
        line += usize::from(!text.trim_end().ends_with('\\'));
    }
    (all, places)
}

/// An opening bracket is a word of its own, since what follows it is computed.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let pieces = line
        .split(|c: char| c.is_whitespace() || "]\";\\".contains(c))
        .flat_map(|piece| piece.split_inclusive('['));
    pieces
        .map(|piece| if piece.starts_with("${") { piece } else { piece.trim_matches(['{', '}']) })
        .filter(|word| !word.is_empty())
}
