//! How words hold samples: one value to a word or two, and of how many bits.

use super::Syntax;
use super::word::{TextWord, low_bits, signed};
use crate::error::counted;
use crate::read::source::{Custom, Number};
use crate::{Error, Kind, Numbers, ReadOptions, Result};

enum WordLayout {
    /// Each word has two halves, of which these hold the sample. The low one is 0.
    Packed { chosen: Vec<usize> },
    /// Each word is a real sample or a residue.
    Single,
    /// Each row is a sample, in the chosen ones of its `count` words.
    Columns { count: usize, chosen: Vec<usize> },
}

pub(super) struct Packing {
    kind: Kind,
    layout: WordLayout,
    /// The bits that one value has to itself, or 0 where words are decimal numbers.
    field: u32,
    /// The length of every word, if they all have the same.
    length: Option<u32>,
    /// Whether `--file-bits` has said how many bits a value has.
    is_stated: bool,
    /// Whether a value has been read that `$readmemh` would put in the core's word as another.
    differs_from_verilog: bool,
}

impl Packing {
    pub fn detect(
        rows: &[(u64, Vec<TextWord>)],
        syntax: &dyn Syntax,
        kind: Kind,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (first_line, count) = (rows[0].0, rows[0].1.len());
        let whole_rows = rows.iter().filter(|(line, _)| *line == first_line || !syntax.stops_in(*line));
        let shortest = whole_rows.flat_map(|(_, words)| words).map(|word| word.length()).min();
        let longest = rows.iter().flat_map(|(_, words)| words).map(|word| word.length()).max().unwrap_or(0);
        // Lone digits are typed by hand, not padded to a width.
        let length =
            Some(longest).filter(|_| longest > syntax.digit_bits().unwrap_or(0) && shortest == Some(longest));

        let digit = syntax.digit_bits().unwrap_or(1);
        let width = options.file_bits.unwrap_or(kind.width());
        let (padded, tight) = (width.next_multiple_of(8), (2 * width).next_multiple_of(digit));
        // Hex digits do not tell a word's length to the bit, and may leave out the zeros of a small im.
        let holds_two = match options.file_bits {
            Some(_) => longest >= tight || (digit > 1 && longest > padded),
            None => longest > padded && (digit > 1 || longest >= tight),
        };
        let layout = match options.choose(count, 1) {
            // With one word to a row, a second column can only mean its upper half.
            Err(_) if count == 1 && longest > 1 && options.channel.is_none() => {
                WordLayout::Packed { chosen: options.choose(2, 1)?.unwrap_or_default() }
            }
            Err(error) => return Err(error),
            Ok(Some(chosen)) => WordLayout::Columns { count, chosen },
            Ok(None) if kind.words() == 1 => WordLayout::Single,
            Ok(None) if count == 2 => WordLayout::Columns { count, chosen: vec![0, 1] },
            Ok(None) if holds_two => WordLayout::Packed { chosen: vec![0, 1] },
            Ok(None) if rows.iter().all(|(_, words)| words.len() == 1) => WordLayout::Single,
            Ok(None) => {
                let error = Error::content(
                    "the lines hold several words each, which may be real samples or re and im in turn",
                    "give --interleaved for re and im in turn, or choose words with --columns",
                );
                return Err(error.at_line(first_line));
            }
        };
        let field = match (&layout, length) {
            _ if longest == 0 => 0,
            (WordLayout::Packed { .. }, _) if longest / 2 != padded && longest == tight => width,
            (WordLayout::Packed { .. }, _) if options.file_bits.is_some() && longest < tight => width,
            (WordLayout::Packed { .. }, Some(length)) => length.div_ceil(2),
            (WordLayout::Packed { .. }, None) => padded,
            (_, Some(length)) => length.max(options.file_bits.unwrap_or(0)),
            (_, None) => longest.max(width.next_multiple_of(digit)),
        };
        Ok(Self {
            kind,
            layout,
            field,
            length,
            is_stated: options.file_bits.is_some(),
            differs_from_verilog: false,
        })
    }

    pub fn is_short(&self, word: TextWord) -> bool {
        self.length.is_some_and(|length| word.length() < length)
    }

    pub fn unpack(&mut self, row: &[TextWord], numbers: &mut Vec<Number>) -> Result<()> {
        let first = numbers.len();
        match &self.layout {
            WordLayout::Packed { chosen } => {
                for &word in row {
                    let bits = word.pattern(128).unwrap_or_default();
                    for &half in chosen {
                        numbers.push(self.value(if half == 0 {
                            bits & low_bits(self.field)
                        } else {
                            bits >> self.field
                        })?);
                    }
                    self.differs_from_verilog |= bits >> (self.field - 1) != 0;
                }
            }
            WordLayout::Single if self.kind.words() == 1 => {
                for &word in row {
                    numbers.push(self.number(word)?);
                }
            }
            WordLayout::Single => numbers.push(self.number(expect_words(row, 1)?[0])?),
            WordLayout::Columns { count, chosen } => {
                for &column in chosen {
                    numbers.push(self.number(expect_words(row, *count)?[column])?);
                }
            }
        }
        self.differs_from_verilog |=
            numbers[first..].iter().any(|number| matches!(number, Number::Integer(..0)));
        Ok(())
    }

    fn number(&self, word: TextWord) -> Result<Number> {
        match word {
            TextWord::Bits { bits, .. } => self.value(bits),
            TextWord::Number(number) => Ok(number),
        }
    }

    /// Reads the low bits of a word as one value.
    fn value(&self, bits: u128) -> Result<Number> {
        let width = self.kind.width();
        if bits.checked_shr(self.field).unwrap_or(0) != 0 || (self.kind.is_residue() && bits >> 64 != 0) {
            return Err(Error::content(
                format!("{bits:#x} is wider than the {} bits of a value", self.field.min(64)),
                "check --input-width, and write every word with the same number of digits",
            ));
        }
        if let Some(float) = self.kind.float() {
            return match bits >> width {
                0 => Ok(Number::Float(float.value(bits as i64))),
                _ => Err(Error::content(format!("{bits:#x} is not one of the {float}"), "check --float")),
            };
        }
        // The top digit of an 18-bit word, say, may hold zeros or copies of the sign.
        let zero_filled = !self.is_stated && (width..width + 4).contains(&self.field) && bits >> width == 0;
        Ok(Number::Integer(match self.kind.is_residue() {
            true => bits as i128,
            false => signed(bits, if zero_filled { width } else { self.field }),
        }))
    }

    pub fn parts(&self) -> usize {
        match &self.layout {
            WordLayout::Single => 1,
            WordLayout::Packed { chosen } | WordLayout::Columns { chosen, .. } => chosen.len(),
        }
    }

    pub fn custom(&self) -> Custom {
        if self.field == 0 {
            Custom::default()
        } else {
            Custom::Integers { bits: self.field, numbers: Numbers::Codes }
        }
    }

    pub fn describe(&self) -> String {
        let layout = match &self.layout {
            WordLayout::Packed { chosen } => match chosen[..] {
                [0, 1] => "re below im in each word",
                [1, 0] => "re above im in each word",
                _ => "the upper half of each word",
            }
            .to_owned(),
            WordLayout::Single => "one real value a word".to_owned(),
            WordLayout::Columns { chosen, .. } => match chosen[..] {
                [re, im] => format!("columns {} and {} as re and im", re + 1, im + 1),
                _ => format!("column {} as real", chosen[0] + 1),
            },
        };
        if self.field == 0 {
            format!("{layout}, in decimal")
        } else {
            format!("{layout}, {} bits a value", self.field)
        }
    }

    /// Words that are not of the core's width can be laid over its own in more than one way.
    pub fn doubt(&self) -> Option<String> {
        let (field, width) = (self.field, self.kind.width());
        if self.is_stated || field == 0 || !matches!(self.kind, Kind::Complex { .. } | Kind::Real { .. }) {
            return None;
        }
        let is_narrow = field < width && self.differs_from_verilog;
        match self.layout {
            WordLayout::Packed { .. } if is_narrow => Some(format!(
                "each word was split into two values of {field} bits, and the core's have {width}. Give --file-bits {width} \
                 if the words only lack their leading zeros, --file-bits {} if each is one value, or --file-bits {field} to \
                 confirm this reading",
                2 * field
            )),
            WordLayout::Single if self.kind.words() == 2 && field > width.next_multiple_of(8) => {
                Some(format!(
                    "each word was read as one value of {field} bits. Give --file-bits {} if it holds re and im, or \
                 --file-bits {field} to confirm this reading",
                    field / 2
                ))
            }
            _ if is_narrow => Some(format!(
                "the top one of each value's {field} bits was taken as its sign. Give --file-bits {width} if the values are \
                 unsigned, --input-numbers offset for offset binary, or --file-bits {field} to confirm this reading"
            )),
            _ => None,
        }
    }
}

fn expect_words(words: &[TextWord], count: usize) -> Result<&[TextWord]> {
    if words.len() == count {
        return Ok(words);
    }
    Err(Error::content(
        format!("has {}, where the lines before have {count}", counted(words.len() as u64, "word")),
        "give every line the same number of words",
    ))
}
