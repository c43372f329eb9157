//! Text as numbered lines, whatever its encoding and line ends.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::input::InputStream;
use crate::{Error, Result};

/// The longest line of a text or hex file, in bytes of UTF-8.
pub const MAX_LINE_BYTES: usize = 1 << 20;
const CHUNK_BYTES: u64 = 1 << 16;

/// How many lines, and bytes of them, are looked at to find a file's layout.
pub(super) const WINDOW_LINES: usize = 4096;
pub(super) const WINDOW_BYTES: usize = 1 << 20;

pub(super) struct Lines {
    input: InputStream,
    decoder: Decoder,
    text: String,
    /// Where in `text` the next line starts.
    start: usize,
    number: u64,
    drained: bool,
    /// The last line, if it has no line end.
    unterminated: Option<u64>,
}

/// Bytes that are not UTF-8 become U+FFFD. That is harmless in a title or a comment from a legacy code
/// page, and an error in a number.
fn encoding_of(head: &[u8]) -> &'static Encoding {
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match Encoding::for_bom(head) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > head.len() / 4 => UTF_16LE,
        None if zeros(0) > head.len() / 4 => UTF_16BE,
        None => UTF_8,
    }
}

/// A file's first bytes as text.
pub(super) fn start_of(head: &[u8]) -> Cow<'_, str> {
    encoding_of(head).decode(head).0
}

pub(super) fn looks_like_text(head: &[u8]) -> bool {
    let text = start_of(head);
    let binary = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace() && c != END_OF_FILE;
    !text.contains(binary) && text.chars().filter(char::is_ascii).count() * 2 >= text.chars().count()
}

/// DOS programs end a file with this.
const END_OF_FILE: char = '\x1a';

impl Lines {
    pub fn new(input: InputStream) -> Result<Self> {
        let encoding = encoding_of(input.head());
        if encoding.decode(input.head()).0.contains('\0') {
            return Err(Error::content(
                "is not text in UTF-8 or UTF-16",
                "save it as UTF-8, or give its binary format with --input-format",
            ));
        }
        let decoder = encoding.new_decoder();
        Ok(Self {
            input,
            decoder,
            text: String::new(),
            start: 0,
            number: 0,
            drained: false,
            unterminated: None,
        })
    }

    /// The next line and its number, from 1.
    pub fn next_line(&mut self) -> Result<Option<(u64, &str)>> {
        let (length, ending) = loop {
            let rest = &self.text.as_bytes()[self.start..];
            let end = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            if end.unwrap_or(rest.len()) > MAX_LINE_BYTES {
                let error =
                    Error::content("is longer than the limit of 1 MiB", "write one sample on each line");
                return Err(error.at_line(self.number + 1));
            }
            match end.map(|end| (end, &rest[end..])) {
                // Only the next byte tells a lone CR from CRLF.
                None | Some((_, b"\r")) if !self.drained => self.decode_more()?,
                None if rest.is_empty() => return Ok(None),
                None => break (rest.len(), 0),
                Some((end, tail)) => break (end, if tail.starts_with(b"\r\n") { 2 } else { 1 }),
            }
        };
        let line = &self.text[self.start..][..length];
        self.start += length + ending;
        self.number += 1;
        if ending == 0 {
            self.unterminated = Some(self.number);
        }
        // A byte-order mark inside a file is left from joining several.
        Ok(Some((self.number, line.trim_start_matches('\u{feff}').trim_end_matches(END_OF_FILE))))
    }

    /// The next whole lines, as many as are looked at to find a layout. They stay to be read.
    pub fn ahead(&mut self) -> Result<impl Iterator<Item = &str>> {
        while !self.drained && self.text.len() - self.start < WINDOW_BYTES {
            self.decode_more()?;
        }
        let rest = &self.text[self.start..];
        let whole = if self.drained { rest } else { &rest[..rest.rfind(['\n', '\r']).unwrap_or(0)] };
        Ok(whole.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).take(WINDOW_LINES))
    }

    fn decode_more(&mut self) -> Result<()> {
        let mut bytes = Vec::with_capacity(CHUNK_BYTES as usize);
        self.drained = (self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut bytes)? as u64) < CHUNK_BYTES;
        self.text.drain(..self.start);
        self.start = 0;
        // With room for the worst case, the decoder takes every byte.
        self.text.reserve(self.decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
        let _ = self.decoder.decode_to_string(&bytes, &mut self.text, self.drained);
        Ok(())
    }

    pub fn has_ended(&self) -> bool {
        self.drained && self.start == self.text.len()
    }

    /// Whether a line is the file's last and has no line end, as when the file was cut off.
    pub fn is_unterminated(&self, line: u64) -> bool {
        self.unterminated == Some(line)
    }

    /// The start of a description: nothing for UTF-8.
    pub fn encoding_prefix(&self) -> &'static str {
        if self.decoder.encoding() == UTF_8 { "" } else { "UTF-16 " }
    }
}
