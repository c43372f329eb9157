//! The encoder of memory files: for `$readmemh` and `$readmemb`, `.coe` and `.mif`.

use super::sink::Container;
use super::{EXPONENTS_APPLIED, Encoder};
use crate::format::MAX_MIF_WORDS;
use crate::kind::{shift_exactly, signed_range};
use crate::{Error, Format, Kind, Numbers, Result, WriteOptions};

/// One word a sample, laid out as on the core's `tdata`.
pub(super) struct WordWriter {
    format: Format,
    kind: Kind,
    /// The bits of one value: whole bytes.
    field: u32,
    has_exponents: bool,
    address: u64,
}

impl WordWriter {
    pub fn plan(
        format: Format,
        kind: Kind,
        width: u32,
        options: &WriteOptions,
    ) -> Result<(Box<dyn Encoder>, Container)> {
        if options.numbers == Some(Numbers::Fractions) {
            return Err(Error::call(
                format!("{format} holds codes, not fractions"),
                "leave out --output-numbers",
            ));
        }
        let field = width.next_multiple_of(8).min(64);
        let container = match format {
            Format::Coe => Container::Plain {
                header: "memory_initialization_radix=16;\nmemory_initialization_vector=\n".to_owned(),
                trailer: ";\n",
            },
            Format::Mif => Container::Mif { width: field * kind.words() as u32 },
            _ => Container::Plain { header: String::new(), trailer: "" },
        };
        let has_exponents = options.max_exponent.is_some();
        Ok((Box::new(Self { format, kind, field, has_exponents, address: 0 }), container))
    }
}

impl Encoder for WordWriter {
    fn encode(&mut self, words: &[i64], exponent: i32, bytes: &mut Vec<u8>) -> Result<(), (usize, Error)> {
        let range =
            if *self.kind.range().start() == 0 { self.kind.range() } else { signed_range(self.field) };
        let digit_bits = if self.format == Format::Bin { 1 } else { 4 };
        for (sample, parts) in words.chunks_exact(self.kind.words()).enumerate() {
            let refusal = |message| {
                (sample * parts.len(), Error::content(message, "write .csv, which holds every code"))
            };
            let ending: &[u8] = match self.format {
                Format::Mif if self.address == MAX_MIF_WORDS => {
                    return Err(refusal(format!("passes the limit of {MAX_MIF_WORDS} words in a .mif")));
                }
                Format::Mif => {
                    bytes.extend(format!("{} : ", self.address).bytes());
                    b";\n"
                }
                // The last word is followed by a semicolon instead.
                Format::Coe => {
                    bytes.extend(if self.address == 0 { "" } else { ",\n" }.bytes());
                    b""
                }
                _ => b"\n",
            };
            for &word in parts.iter().rev() {
                let code = self.kind.value(word);
                let Some(value) = shift_exactly(code, exponent).filter(|value| range.contains(value)) else {
                    return Err(refusal(format!(
                        "{code} × 2^{exponent} is not a {}-bit integer",
                        self.field
                    )));
                };
                let digit =
                    |place: u32| (value as u64 >> (digit_bits * place)) as usize & ((1 << digit_bits) - 1);
                bytes.extend(
                    (0..self.field / digit_bits).rev().map(|place| b"0123456789abcdef"[digit(place)]),
                );
            }
            bytes.extend_from_slice(ending);
            self.address += 1;
        }
        Ok(())
    }

    fn describe(&self) -> String {
        let layout = if self.kind.words() == 2 { "re below im in each word, " } else { "" };
        let scale = if self.has_exponents { format!(", {EXPONENTS_APPLIED}") } else { String::new() };
        format!("{} ({layout}{} bits a value); {}{scale}", self.format, self.field, self.kind)
    }
}
