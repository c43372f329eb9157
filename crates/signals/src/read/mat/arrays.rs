//! The dense arrays of numbers in a `.mat` file of version 4 to 7, as MathWorks' "MAT-File Format" lays them out.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::element::{Class, Element};
use crate::read::input::InputStream;
use crate::read::source::Number;
use crate::{Error, Result};

/// Every variable is held in memory. This is the limit for all of them, once they are unpacked.
const MAX_BYTES: u64 = 128 << 20;
const MAX_ARRAYS: usize = 1 << 16;
const MAX_NAME_BYTES: usize = 256;
const HEADER_BYTES: usize = 128;
/// The types of a file's elements, and the classes of its arrays.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const STRUCT_CLASS: u32 = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;

pub(super) struct Array {
    /// A struct's field is named as MATLAB writes it: `capture.iq`.
    pub name: String,
    pub size: Vec<usize>,
    /// re, and im if it has one. Each may be stored in a narrower type than the array's class.
    parts: Vec<(Element, Vec<u8>)>,
}

impl Array {
    /// Saturates on the sizes of a damaged file.
    pub fn len(&self) -> usize {
        self.size.iter().fold(1, |all, &size| all.saturating_mul(size))
    }

    pub fn is_complex(&self) -> bool {
        self.parts.len() == 2
    }

    pub fn number(&self, is_im: bool, index: usize) -> Number {
        let (element, bytes) = &self.parts[usize::from(is_im)];
        let mut word = Vec::with_capacity(1);
        element.decode(&mut bytes[index * element.bytes..][..element.bytes].to_vec(), &mut word);
        Number::of(element.class, word[0])
    }
}

pub(super) fn read(mut input: InputStream) -> Result<Vec<Array>> {
    // Version 4 starts with a small number, and the later ones with text.
    let is_version_4 = input.head().iter().take(4).any(|&byte| byte == 0);
    let mut file = File { arrays: Vec::new(), room: MAX_BYTES, is_big_endian: false };
    if !is_version_4 {
        file.is_big_endian = match &input.header_bytes(HEADER_BYTES)?[124..] {
            b"\x00\x01IM" => false,
            b"\x01\x00MI" => true,
            b"\x00\x02IM" => {
                return Err(Error::content("is a MATLAB file of version 7.3, which is HDF5", SAVE_AGAIN));
            }
            _ => return Err(damaged()),
        };
    }
    loop {
        let mut tag = Vec::new();
        match input.by_ref().take(if is_version_4 { 20 } else { 8 }).read_to_end(&mut tag)? {
            0 => return Ok(file.arrays),
            _ if is_version_4 => file.take_old_variable(&tag, &mut input)?,
            _ => file.take_variable(&tag, &mut input)?,
        }
    }
}

const SAVE_AGAIN: &str = "save it again, as save('FILE.mat', 'x', '-v7')";

fn damaged() -> Error {
    Error::content("is not a whole MATLAB file of version 4 to 7", SAVE_AGAIN)
}

fn too_large() -> Error {
    Error::content(
        "its variables are over the limit of 128 MiB",
        "save the samples alone, or write them raw with fwrite",
    )
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}

struct File {
    arrays: Vec<Array>,
    /// The bytes that may yet be read.
    room: u64,
    is_big_endian: bool,
}

impl File {
    fn word(&self, bytes: &[u8], index: usize) -> Result<u32> {
        let word = *bytes.get(4 * index..).and_then(<[u8]>::first_chunk).ok_or_else(damaged)?;
        Ok(if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    fn all_of(&mut self, bytes: impl Read) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        bytes.take(self.room + 1).read_to_end(&mut all).map_err(|_| damaged())?;
        self.room = self.room.checked_sub(all.len() as u64).ok_or_else(too_large)?;
        Ok(all)
    }

    fn exactly(&mut self, input: &mut InputStream, count: u64) -> Result<Vec<u8>> {
        Some(self.all_of(input.take(count))?).filter(|bytes| bytes.len() as u64 == count).ok_or_else(damaged)
    }

    fn keep(&mut self, array: Array) -> Result<()> {
        if array.parts.iter().any(|(element, bytes)| bytes.len() / element.bytes != array.len()) {
            return Err(damaged());
        }
        // A nameless array is MATLAB's own store for objects.
        self.arrays.extend((array.len() > 0 && !array.name.is_empty()).then_some(array));
        if self.arrays.len() > MAX_ARRAYS { Err(too_large()) } else { Ok(()) }
    }

    /// The decimal digits of the header's first word are the byte order, a zero, the type, and the kind of matrix.
    fn take_old_variable(&mut self, header: &[u8], input: &mut InputStream) -> Result<()> {
        self.is_big_endian = header.starts_with(&[0, 0]) && !header.starts_with(&[0; 4]);
        let [kind, rows, columns, is_complex, name_bytes] =
            [0, 1, 2, 3, 4].map(|index| self.word(header, index));
        let (kind, size) = (kind?.wrapping_sub(1000 * u32::from(self.is_big_endian)), [rows?, columns?]);
        let element = self.element_of(*[9, 7, 5, 3, 4, 2].get(kind as usize / 10).ok_or_else(damaged)?)?;
        let name = text(&self.exactly(input, name_bytes?.into())?);
        let bytes = (u64::from(size[0]) * u64::from(size[1])).saturating_mul(element.bytes as u64);
        let parts = (0..=is_complex?.min(1))
            .map(|_| Ok((element, self.exactly(input, bytes)?)))
            .collect::<Result<_>>()?;
        match kind % 10 {
            0 => self.keep(Array { name, size: size.map(|size| size as usize).into(), parts }),
            _ => Ok(()),
        }
    }

    fn take_variable(&mut self, tag: &[u8], input: &mut InputStream) -> Result<()> {
        let (kind, mut body) = (self.word(tag, 0)?, input.take(self.word(tag, 1)?.into()));
        let bytes = match kind {
            COMPRESSED => self.all_of(ZlibDecoder::new(&mut body))?,
            _ => self.all_of(tag.chain(&mut body))?,
        };
        match self.next_element(&mut &bytes[..])? {
            (MATRIX, matrix) if body.limit() == 0 => self.take_matrix(matrix, None),
            _ => Err(damaged()),
        }
    }

    /// Its type and its bytes. One of up to four bytes may have its length in the upper half of its type.
    fn next_element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8])> {
        let tag = self.word(rest, 0)?;
        let (start, length) =
            if tag >> 16 == 0 { (8, self.word(rest, 1)? as usize) } else { (4, tag as usize >> 16) };
        let bytes = rest.get(start..).and_then(|bytes| bytes.get(..length)).ok_or_else(damaged)?;
        *rest = rest.get((start + length).next_multiple_of(8)..).unwrap_or_default();
        Ok((tag & 0xffff, bytes))
    }

    /// A struct's field has no name of its own, and is given one.
    fn take_matrix(&mut self, mut rest: &[u8], name: Option<String>) -> Result<()> {
        if rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.next_element(&mut rest)?.1, 0)?;
        if flags & 0xff != STRUCT_CLASS && !NUMERIC_CLASSES.contains(&(flags & 0xff)) {
            return Ok(());
        }
        let (size, own_name) = (self.next_element(&mut rest)?.1, self.next_element(&mut rest)?.1);
        let size: Vec<_> =
            (0..size.len() / 4).map(|axis| Ok(self.word(size, axis)? as usize)).collect::<Result<_>>()?;
        let name = name.unwrap_or_else(|| text(own_name));
        if flags & 0xff != STRUCT_CLASS {
            let part = |_| {
                let (kind, bytes) = self.next_element(&mut rest)?;
                Ok((self.element_of(kind)?, bytes.to_vec()))
            };
            let parts = (0..=u8::from(flags & COMPLEX_FLAG != 0)).map(part).collect::<Result<_>>()?;
            return self.keep(Array { name, size, parts });
        }
        // The limit on a name also bounds how deep structs go.
        if size.iter().all(|&size| size == 1) && (1..MAX_NAME_BYTES).contains(&name.len()) {
            let name_bytes = self.word(self.next_element(&mut rest)?.1, 0)? as usize;
            for field in self.next_element(&mut rest)?.1.chunks(name_bytes.max(1)) {
                let (_, matrix) = self.next_element(&mut rest)?;
                self.take_matrix(matrix, Some(format!("{name}.{}", text(field))))?;
            }
        }
        Ok(())
    }

    fn element_of(&self, kind: u32) -> Result<Element> {
        let (class, bytes) = match kind {
            1..=6 | 12 | 13 => {
                let is_signed = (kind % 2 == 1) == (kind < 12);
                (if is_signed { Class::Signed } else { Class::Unsigned }, (1 << ((kind - 1) / 2)).min(8))
            }
            7 => (Class::Float, 4),
            9 => (Class::Float, 8),
            _ => return Err(damaged()),
        };
        Element::described(class, bytes, self.is_big_endian).ok_or_else(damaged)
    }
}
