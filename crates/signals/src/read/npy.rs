//! NumPy's `.npy` header, and arrays in Fortran order.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use super::binary::Stream;
use super::input::InputStream;
use super::source::Custom;
use crate::element::{Class, Element};
use crate::error::quoted;
use crate::format::NPY_MAGIC;
use crate::{Error, Kind, Numbers, ReadOptions, Result};

const MAX_HEADER_BYTES: usize = 65_536;
/// A row of a Fortran-order array is gathered in memory.
const MAX_FORTRAN_ROW_BYTES: u64 = 32 << 20;
const TILE_BYTES: u64 = 4 << 20;

pub(super) fn open(mut input: InputStream, kind: Kind, options: &ReadOptions) -> Result<Stream> {
    let columns_chosen = options.columns.is_some() || options.channel.is_some();
    let header = read_header(&mut input)?;
    let (element, parts) = dtype(field(&header, "descr")?)?;
    let shape = shape(field(&header, "shape")?).ok_or_else(|| damaged("shape"))?;
    let item = (element.bytes * parts) as u64;
    let length =
        shape.iter().try_fold(item, |all, &size| all.checked_mul(size)).ok_or_else(|| damaged("shape"))?;
    let axes: Vec<u64> = shape.iter().copied().filter(|&size| size != 1).collect();
    // Up to three values may well be an index, re and im.
    let is_frame =
        |row: u64| row > 3 && (row.is_power_of_two() || options.frame == usize::try_from(row).ok());
    let channels = match (parts, &shape[..], &axes[..]) {
        (2, _, [_, .., last]) if options.channel.is_some() => {
            usize::try_from(*last).unwrap_or(usize::MAX).saturating_mul(2)
        }
        (2, ..) => 2,
        (_, [_, .., 2], _) if kind.words() == 2 => 2,
        (_, _, [] | [_]) => 1,
        (_, _, [2, count]) if kind.words() == 2 && !columns_chosen => {
            return Err(Error::content(
                format!("has shape (2, {count}), which may be rows of re and im, or two real frames"),
                "save a[0] + 1j * a[1] for the first, or a.ravel() for the second",
            ));
        }
        // Rows are frames only if they are as long as a frame can be.
        (_, _, [.., last]) if is_frame(*last) && !columns_chosen => 1,
        (_, _, [.., last]) => usize::try_from(*last).unwrap_or(usize::MAX),
    };
    let label = format!("a NumPy array of shape {shape:?}");
    let (start, present) = (input.offset(), input.remaining());
    let mut stream = if field(&header, "fortran_order")?.starts_with("True") && axes.len() > 1 && length > 0 {
        let (rows, columns) = (axes[0], axes[1]);
        if axes.len() > 2 || columns * item > MAX_FORTRAN_ROW_BYTES {
            return Err(Error::content(
                format!(
                    "is in Fortran order with shape {shape:?}, past the limit of two axes and 32 MiB a row"
                ),
                "save numpy.ascontiguousarray(a)",
            ));
        }
        let mut file = input.into_seekable()?;
        let first = file.stream_position()?;
        let present = Some(file.metadata()?.len().saturating_sub(first));
        let transposed =
            Transposed { file, first, rows, columns, item, next_row: 0, tile: Cursor::default() };
        Stream {
            length: present,
            ..Stream::of_bytes(Box::new(transposed), label + " in Fortran order", element)
        }
    } else {
        Stream { length: present, ..Stream::of_bytes(Box::new(input), label, element) }
    };
    (stream.start, stream.channels, stream.parts) = (start, channels, parts);
    // Where the last axis holds the channels, the one before it runs along the samples.
    let sample_axes = if channels > parts { &axes[..axes.len().saturating_sub(1)] } else { &axes[..] };
    stream.array_row = sample_axes.last().copied();
    stream.custom = match element.class {
        Class::Signed => Custom::Integers { bits: element.bits(), numbers: Numbers::Codes },
        _ => Custom::Inferred { tie: Numbers::Codes },
    };
    stream.may_follow = <[u8]>::is_empty;
    stream.promise(length)?;
    Ok(stream)
}

fn read_header(input: &mut InputStream) -> Result<String> {
    let start = input.header_bytes(8)?;
    if !start.starts_with(NPY_MAGIC) {
        return Err(Error::content(
            "does not start as a .npy file does",
            "give its format with --input-format",
        ));
    }
    let size_bytes = match start[6] {
        1 => 2,
        2 | 3 => 4,
        _ => return Err(damaged("version")),
    };
    let size =
        input.header_bytes(size_bytes)?.iter().rev().fold(0, |size, &byte| size << 8 | usize::from(byte));
    if size > MAX_HEADER_BYTES {
        return Err(damaged("length"));
    }
    Ok(String::from_utf8_lossy(&input.header_bytes(size)?).replace('"', "'"))
}

/// The header's text from a key's value on. The three keys are fixed, so no Python parser is needed.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let value =
        header.split_once(&format!("'{key}'")).and_then(|(_, rest)| rest.trim_start().strip_prefix(':'));
    value.map(str::trim_start).ok_or_else(|| damaged(key))
}

/// The element, and how many make one item.
fn dtype(text: &str) -> Result<(Element, usize)> {
    let name = text.strip_prefix('\'').and_then(|text| text.split('\'').next()).unwrap_or(text);
    let parse = || {
        let (letter, size) = name.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
        let (class, parts) = match letter {
            "i" => (Class::Signed, 1),
            "u" | "b" => (Class::Unsigned, 1),
            "f" => (Class::Float, 1),
            "c" => (Class::Float, 2),
            _ => return None,
        };
        Some((Element::described(class, size.parse::<usize>().ok()? / parts, name.starts_with('>'))?, parts))
    };
    parse().ok_or_else(|| {
        Error::content(
            format!("has dtype {}", quoted(name)),
            "save integers, float32, float64, complex64 or complex128, as with a.astype(complex)",
        )
    })
}

fn shape(text: &str) -> Option<Vec<u64>> {
    let sizes = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    sizes.filter(|size| !size.is_empty()).map(|size| size.trim_end_matches('L').parse().ok()).collect()
}

fn damaged(part: &str) -> Error {
    Error::content(format!("has no valid {part} in its .npy header"), "save it again with numpy.save")
}

/// Reads a matrix that is stored by columns as if it were stored by rows, a tile of rows at a time.
struct Transposed {
    file: File,
    first: u64,
    rows: u64,
    columns: u64,
    item: u64,
    next_row: u64,
    tile: Cursor<Vec<u8>>,
}

impl Transposed {
    fn load_tile(&mut self) -> io::Result<()> {
        let row_bytes = self.columns * self.item;
        let rows = (TILE_BYTES / row_bytes).max(1).min(self.rows - self.next_row);
        let item = self.item as usize;
        let mut tile = vec![0; (rows * row_bytes) as usize];
        let mut strip = vec![0; rows as usize * item];
        for column in 0..self.columns {
            self.file.seek(SeekFrom::Start(self.first + (column * self.rows + self.next_row) * self.item))?;
            self.file.read_exact(&mut strip)?;
            for (row, bytes) in tile.chunks_exact_mut(row_bytes as usize).zip(strip.chunks_exact(item)) {
                row[column as usize * item..][..item].copy_from_slice(bytes);
            }
        }
        self.next_row += rows;
        self.tile = Cursor::new(tile);
        Ok(())
    }
}

impl Read for Transposed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.tile.position() == self.tile.get_ref().len() as u64 && self.next_row < self.rows {
            self.load_tile()?;
        }
        self.tile.read(buffer)
    }
}
