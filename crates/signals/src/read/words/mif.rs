//! Intel's `.mif`: settings such as `WIDTH = 16;`, and then `ADDRESS : WORDS;` between `CONTENT BEGIN` and `END;`.

use std::collections::VecDeque;

use super::Syntax;
use super::word::{TextWord, signed};
use crate::error::{counted, quoted};
use crate::format::MAX_MIF_WORDS;
use crate::read::lines::Lines;
use crate::read::source::Number;
use crate::{Error, Kind, ReadOptions, Result};

/// Ranges can set a word many times over. This bounds the time that they take.
const MAX_WRITES_PER_WORD: u64 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Radix {
    Digits(u32),
    /// `UNS`
    Unsigned,
    /// `DEC`
    Signed,
}

impl Radix {
    fn pattern(self, token: &str, width: u32) -> Option<u128> {
        match self {
            Self::Digits(radix) => TextWord::of_digits(token, radix)?.pattern(width),
            Self::Unsigned | Self::Signed => TextWord::of_decimal(token)?.pattern(width),
        }
    }
}

/// A later entry may overwrite an earlier one, so the whole memory is filled before any of it is read.
pub(super) struct Mif {
    width: u32,
    /// Whether the words are signed numbers, rather than patterns of bits.
    is_signed: bool,
    words: Vec<u128>,
    /// The line that set each word, or 0.
    lines: Vec<u32>,
    unset: u64,
    /// Whether a number that the file calls unsigned will be read as a negative one.
    turns_negative: bool,
    next: usize,
}

impl Mif {
    pub fn open(lines: Lines, kind: Kind, options: &ReadOptions) -> Result<Self> {
        let mut tokens = Tokens { lines, pending: VecDeque::new(), line: 0, in_comment: false };
        let mif = Self::parse(&mut tokens, kind).map_err(|error| error.at_line(tokens.line))?;
        let is_settled =
            options.file_bits.is_some() || options.is_offset || kind.is_residue() || kind.float().is_some();
        Ok(Self { turns_negative: mif.turns_negative && !is_settled, ..mif })
    }

    fn parse(tokens: &mut Tokens, kind: Kind) -> Result<Self> {
        let (mut width, mut depth, mut radices) = (None, None, [Radix::Digits(16); 2]);
        loop {
            let key = tokens.next()?;
            if key == "CONTENT" {
                tokens.expect("BEGIN")?;
                break;
            }
            tokens.expect("=")?;
            let value = tokens.next()?;
            match &*key {
                "WIDTH" => width = Some(count(&key, &value, 128)? as u32),
                "DEPTH" => depth = Some(count(&key, &value, MAX_MIF_WORDS)? as usize),
                "ADDRESS_RADIX" => radices[0] = radix(&value)?,
                "DATA_RADIX" => radices[1] = radix(&value)?,
                _ => return Err(malformed(&key, "WIDTH, DEPTH, a radix or CONTENT")),
            }
            tokens.expect(";")?;
        }
        let (width, depth) = width.zip(depth).ok_or_else(|| {
            Error::content("CONTENT comes before WIDTH and DEPTH", "state both above it, as WIDTH = 16;")
        })?;
        let is_signed = radices[1] == Radix::Signed && !kind.is_residue();
        let mut mif = Self {
            width,
            is_signed,
            words: vec![0; depth],
            lines: vec![0; depth],
            unset: 0,
            turns_negative: false,
            next: 0,
        };
        let mut writes = 0;
        while let Some(written) = mif.take_entry(tokens, radices)? {
            writes += written as u64;
            if writes > MAX_WRITES_PER_WORD * MAX_MIF_WORDS {
                return Err(Error::content(
                    "its ranges overwrite one another too often",
                    "set each word once",
                ));
            }
        }
        mif.unset = mif.lines.iter().filter(|&&line| line == 0).count() as u64;
        // A word that holds a whole sample is no number, and one that is too narrow gets a doubt of its own.
        let is_one_value = (kind.width()..2 * kind.width()).contains(&width);
        let has_sign = |&word: &u128| word >> (width - 1) != 0;
        mif.turns_negative = radices[1] == Radix::Unsigned && is_one_value && mif.words.iter().any(has_sign);
        Ok(mif)
    }

    /// Takes `A : WORDS;` or `[A..B] : WORDS;`, and returns how many words that set. `None` at `END`.
    fn take_entry(
        &mut self,
        tokens: &mut Tokens,
        [of_address, of_data]: [Radix; 2],
    ) -> Result<Option<usize>> {
        let depth = self.words.len();
        let address = |token: String| {
            let address = of_address.pattern(&token, 64).filter(|&address| address < depth as u128);
            address
                .map(|address| address as usize)
                .ok_or_else(|| malformed(&token, &format!("an address below {depth}")))
        };
        let (first, last) = match tokens.next()? {
            token if token == "END" => return Ok(None),
            token if token == "[" => {
                let first = address(tokens.next()?)?;
                tokens.expect("..")?;
                let last = address(tokens.next()?)?;
                tokens.expect("]")?;
                (first.min(last), Some(first.max(last)))
            }
            token => (address(token)?, None),
        };
        tokens.expect(":")?;
        let mut words = Vec::new();
        loop {
            let token = tokens.next()?;
            if token == ";" && !words.is_empty() {
                break;
            }
            if first + words.len() > last.unwrap_or(depth - 1) {
                return Err(Error::content(
                    "the entry has more words than addresses",
                    "check DEPTH, and end each entry with ;",
                ));
            }
            let word = of_data.pattern(&token, self.width);
            words.push(word.ok_or_else(|| {
                malformed(&token, &format!("a word of {} bits in its DATA_RADIX", self.width))
            })?);
        }
        let addresses = first..last.map_or(first + words.len(), |last| last + 1);
        for (address, &word) in addresses.clone().zip(words.iter().cycle()) {
            (self.words[address], self.lines[address]) =
                (word, u32::try_from(tokens.line).unwrap_or(u32::MAX));
        }
        Ok(Some(addresses.len()))
    }
}

impl Syntax for Mif {
    fn next_row(&mut self, words: &mut Vec<TextWord>) -> Result<Option<u64>> {
        words.clear();
        let Some(&bits) = self.words.get(self.next) else { return Ok(None) };
        words.push(match self.is_signed {
            true => TextWord::Number(Number::Integer(signed(bits, self.width))),
            false => TextWord::Bits { bits, length: self.width },
        });
        self.next += 1;
        Ok(Some(self.lines[self.next - 1].into()))
    }

    fn digit_bits(&self) -> Option<u32> {
        None
    }

    fn describe(&self) -> String {
        "mif".to_owned()
    }

    fn doubts(&self) -> Vec<String> {
        let doubt = || {
            format!("it leaves {} unset, which were read as 0; check its DEPTH", counted(self.unset, "word"))
        };
        let sign = || {
            format!(
                "its DATA_RADIX is UNS, and the top one of each word's {0} bits was taken as its sign. Give --input-numbers \
                 offset for offset binary, or --file-bits {0} to confirm this reading",
                self.width
            )
        };
        (self.unset > 0).then(doubt).into_iter().chain(self.turns_negative.then(sign)).collect()
    }
}

fn count(key: &str, value: &str, most: u64) -> Result<u64> {
    let count = value.parse().ok().filter(|count| (1..=most).contains(count));
    count.ok_or_else(|| malformed(value, &format!("a {key} from 1 to {most}")))
}

fn radix(name: &str) -> Result<Radix> {
    Ok(match name {
        "BIN" => Radix::Digits(2),
        "OCT" => Radix::Digits(8),
        "HEX" => Radix::Digits(16),
        "UNS" => Radix::Unsigned,
        "DEC" => Radix::Signed,
        _ => return Err(malformed(name, "BIN, OCT, HEX, UNS or DEC")),
    })
}

fn malformed(found: &str, wanted: &str) -> Error {
    Error::content(
        format!("has {}, where it needs {wanted}", quoted(found)),
        "mend the line, or save the file again",
    )
}

/// The file's words and marks in upper case, without its comments: from `--` on, and between two `%`.
struct Tokens {
    lines: Lines,
    pending: VecDeque<String>,
    line: u64,
    in_comment: bool,
}

impl Tokens {
    fn next(&mut self) -> Result<String> {
        loop {
            if let Some(token) = self.pending.pop_front() {
                return Ok(token);
            }
            let cut_off = || Error::content("the file stops before its END", "copy or save it again");
            let (line, text) = self.lines.next_line()?.ok_or_else(cut_off)?;
            let mut spaced = String::new();
            for (at, c) in text.char_indices() {
                match c {
                    '%' => {
                        self.in_comment = !self.in_comment;
                        spaced.push(' ');
                    }
                    _ if self.in_comment => {}
                    '-' if text[at..].starts_with("--") => break,
                    '=' | ';' | ':' | '[' | ']' => spaced.extend([' ', c, ' ']),
                    _ => spaced.push(c.to_ascii_uppercase()),
                }
            }
            self.pending.extend(spaced.replace("..", " .. ").split_whitespace().map(String::from));
            self.line = line;
        }
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        let found = self.next()?;
        if found == wanted { Ok(()) } else { Err(malformed(&found, wanted)) }
    }
}
