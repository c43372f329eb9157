//! Files for Verilog's `$readmemh` and `$readmemb`.

use super::Syntax;
use super::word::TextWord;
use crate::error::quoted;
use crate::read::lines::Lines;
use crate::{Error, Result};

pub(super) struct Readmem {
    lines: Lines,
    radix: u32,
    /// The line of a `/*` that is not yet closed.
    open_comment: Option<u64>,
    /// The address of the next word, once there has been a word or an address.
    address: Option<u128>,
    /// Hex is only a guess, and every digit so far is 0 or 1.
    may_be_binary: bool,
    /// Some word is above 1, and so depends on the radix.
    radix_matters: bool,
}

impl Readmem {
    pub fn new(lines: Lines, radix: u32, knows_radix: bool) -> Self {
        Self {
            lines,
            radix,
            open_comment: None,
            address: None,
            may_be_binary: !knows_radix,
            radix_matters: false,
        }
    }

    fn weigh_radix(&mut self, words: &[TextWord]) {
        const ONES: u128 = u128::MAX / 15;
        for bits in words.iter().filter_map(|word| word.pattern(128)) {
            self.may_be_binary &= bits & !ONES == 0;
            self.radix_matters |= bits > 1;
        }
    }
}

impl Syntax for Readmem {
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>> {
        let gap = |c: char| c.is_whitespace() || c == ',' || c == ';';
        words.clear();
        while let Some((line, mut rest)) = self.lines.next_line()? {
            loop {
                if self.open_comment.is_some() {
                    let Some((_, after)) = rest.split_once("*/") else { break };
                    (rest, self.open_comment) = (after, None);
                }
                rest = rest.trim_start_matches(gap);
                if let Some(after) = rest.strip_prefix("/*") {
                    (rest, self.open_comment) = (after, Some(line));
                    continue;
                }
                if rest.is_empty() || rest.starts_with("//") || rest.starts_with('#') {
                    break;
                }
                let end = rest.char_indices().skip(1).find(|&(_, c)| gap(c) || c == '/');
                let (token, after) = rest.split_at(end.map_or(rest.len(), |(end, _)| end));
                take_token(token, self.radix, &mut self.address, words)
                    .map_err(|error| error.at_line(line))?;
                rest = after;
            }
            if !words.is_empty() {
                self.weigh_radix(words);
                return Ok(Some(line));
            }
        }
        self.open_comment.map_or(Ok(None), |line| {
            Err(Error::content("the comment that opens here never closes", "end it with */").at_line(line))
        })
    }

    fn digit_bits(&self) -> Option<u32> {
        Some(self.radix.ilog2())
    }

    fn stops_in(&self, line: u64) -> bool {
        self.lines.is_unterminated(line)
    }

    fn describe(&self) -> String {
        format!("{}{}", self.lines.encoding_prefix(), if self.radix == 2 { "bin" } else { "hex" })
    }

    fn doubts(&self) -> Vec<String> {
        let doubt = "it was read as hex, but every digit is 0 or 1. Give --input-format bin if it is for $readmemb, or \
                     --input-format hex to confirm this reading";
        (self.may_be_binary && self.radix_matters).then(|| doubt.to_owned()).into_iter().collect()
    }
}

fn take_token(token: &str, radix: u32, address: &mut Option<u128>, words: &mut Vec<TextWord>) -> Result<()> {
    // An address is hex in either kind of file.
    let Some(stated) = token.strip_prefix('@') else {
        words.push(TextWord::of_digits(token, radix).ok_or_else(|| no_word(token, radix))?);
        *address = Some(address.unwrap_or(0).wrapping_add(1));
        return Ok(());
    };
    let stated = TextWord::of_digits(stated, 16)
        .and_then(|word| word.pattern(128))
        .ok_or_else(|| no_word(token, 16))?;
    match address.replace(stated) {
        Some(expected) if expected != stated => Err(Error::content(
            format!("the address jumps to {stated:#x}, where {expected:#x} is next"),
            "list the samples in order, with no gap",
        )),
        _ => Ok(()),
    }
}

fn no_word(token: &str, radix: u32) -> Error {
    let help = match radix {
        16 if TextWord::of_digits(token, 2).is_some() => {
            "if the file is for $readmemb, give --input-format bin"
        }
        2 if TextWord::of_digits(token, 16).is_some() => {
            "bin means the digits 0 and 1, for $readmemb; check --input-format"
        }
        _ => "give every bit a value, with no x or z; comments start with //",
    };
    let word = if radix == 2 { "binary word of up to 128" } else { "hex word of up to 32" };
    Error::content(format!("{} is not a {word} digits", quoted(token)), help)
}
