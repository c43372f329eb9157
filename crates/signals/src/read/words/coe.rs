//! AMD's `.coe`: settings such as `radix = 16;`, and then a list of words. After a `;`, the rest of a line is a comment.

use std::collections::VecDeque;

use super::Syntax;
use super::word::TextWord;
use crate::error::quoted;
use crate::read::lines::Lines;
use crate::read::no_samples;
use crate::{Error, Result};

const RADIX_KEYS: [&str; 2] = ["memory_initialization_radix", "radix"];
const LIST_KEYS: [&str; 2] = ["memory_initialization_vector", "coefdata"];

pub(super) struct Coe {
    lines: Lines,
    radix: u32,
    /// The words of the latest line that have not been taken, and its number.
    pending: VecDeque<String>,
    line: u64,
    is_closed: bool,
}

impl Coe {
    pub fn open(mut lines: Lines) -> Result<Self> {
        let mut radix = None;
        let (line, start) = 'header: loop {
            let (line, text) = lines.next_line()?.ok_or_else(no_samples)?;
            // Some scripts put several settings on a line, so only a line that starts with `;` is all comment.
            let mut rest = text;
            while let Some((key, value)) = rest.split_once('=').filter(|(key, _)| !key.contains(';')) {
                let key = key.trim().to_ascii_lowercase();
                if LIST_KEYS.contains(&&*key) {
                    break 'header (line, value.to_owned());
                }
                let (value, after) = value.split_once(';').unwrap_or((value, ""));
                if RADIX_KEYS.contains(&&*key) {
                    let known = value.trim().parse().ok().filter(|radix| [2, 10, 16].contains(radix));
                    radix = Some(known.ok_or_else(|| {
                        let message = format!("the radix {} is not 2, 10 or 16", quoted(value.trim()));
                        Error::content(message, "write it as memory_initialization_radix=16;").at_line(line)
                    })?);
                }
                rest = after;
            }
        };
        let radix = radix.ok_or_else(|| {
            let help = "put memory_initialization_radix=10; or the like on a line above it";
            Error::content("the list of words has no radix before it", help).at_line(line)
        })?;
        let mut coe = Self { lines, radix, pending: VecDeque::new(), line, is_closed: false };
        coe.take_line(&start);
        Ok(coe)
    }

    fn take_line(&mut self, text: &str) {
        let (words, comment) =
            text.split_once(';').map_or((text, None), |(words, comment)| (words, Some(comment)));
        self.pending.extend(words.split([',', ' ', '\t']).filter(|word| !word.is_empty()).map(String::from));
        self.is_closed = comment.is_some();
    }

    /// A `;` that starts a line may end the list or only start a comment. What comes next tells which.
    fn next_word(&mut self) -> Result<Option<String>> {
        while self.pending.is_empty() {
            let Some((line, text)) = self.lines.next_line()? else { return Ok(None) };
            let text = text.trim().to_owned();
            let is_later_setting =
                self.is_closed && text.split(';').next().is_some_and(|before| before.contains('='));
            if !text.is_empty() && !is_later_setting {
                self.line = line;
                self.take_line(&text);
            }
        }
        Ok(self.pending.pop_front())
    }
}

impl Syntax for Coe {
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>> {
        words.clear();
        let Some(token) = self.next_word()? else { return Ok(None) };
        let word = if self.radix == 10 {
            TextWord::of_decimal(&token)
        } else {
            TextWord::of_digits(&token, self.radix)
        };
        words.push(word.ok_or_else(|| {
            let message = format!("{} is not a word in radix {}", quoted(&token), self.radix);
            Error::content(message, "check the radix, and put commas or spaces between words")
                .at_line(self.line)
        })?);
        Ok(Some(self.line))
    }

    fn digit_bits(&self) -> Option<u32> {
        Some(self.radix.ilog2())
    }

    fn stops_in(&self, line: u64) -> bool {
        !self.is_closed && self.pending.is_empty() && self.lines.is_unterminated(line)
    }

    fn describe(&self) -> String {
        format!("{}coe in radix {}", self.lines.encoding_prefix(), self.radix)
    }

    fn doubts(&self) -> Vec<String> {
        let is_open = !self.is_closed && self.pending.is_empty() && self.lines.has_ended();
        is_open.then(|| "its list has no ; at its end, so it may be cut off".to_owned()).into_iter().collect()
    }
}
