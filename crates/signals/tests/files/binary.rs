//! Binary input, written by hound and npyz where they can, and otherwise byte by byte from the standard.

use std::fs;

use fftsmith_signals::Format;
use npyz::WriterBuilder;
use num_complex::Complex;

use crate::*;

pub fn wav<S: hound::Sample + Copy>(channels: u16, bits: u16, float: bool, samples: &[S]) -> Vec<u8> {
    let sample_format = if float { hound::SampleFormat::Float } else { hound::SampleFormat::Int };
    let spec = hound::WavSpec { channels, sample_rate: 8000, bits_per_sample: bits, sample_format };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    bytes.into_inner()
}

pub fn npy<T: npyz::Serialize + Copy>(
    dtype: &str,
    shape: &[u64],
    order: npyz::Order,
    items: &[T],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let options = npyz::WriteOptions::new().dtype(npyz::DType::Plain(dtype.parse().unwrap()));
    let mut writer = options.shape(shape).order(order).writer(&mut bytes).begin_nd().unwrap();
    writer.extend(items.iter().copied()).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn wav_of_every_depth_fills_the_cores_scale() {
    let expected = [-32768, 16384, 256, -256];
    assert_eq!(read("a.wav", wav(2, 8, false, &[-128i8, 64, 1, -1]), C16).unwrap(), expected);
    for bits in [16, 24, 32] {
        let samples = expected.map(|code| (code as i32) << (bits - 16));
        assert_eq!(read("a.wav", wav(2, bits, false, &samples), C16).unwrap(), expected, "{bits} bits");
    }
    assert_eq!(
        read("a.wav", wav(2, 32, true, &expected.map(|code| code as f32 / 32768.0)), C16).unwrap(),
        expected
    );
    let as_codes = read_with("a.wav", wav(1, 24, false, &[-5]), R16, &as_numbers(Numbers::Codes));
    assert_eq!(as_codes.unwrap().0, [-5]);
}

#[test]
fn mono_wav_is_real_and_tells_its_rate_and_length() {
    let bytes = Cursor::new(wav(1, 16, false, &[3, -4]));
    let reader = Reader::from_stream("recording", bytes, C16, &ReadOptions::default()).unwrap();
    assert_eq!((reader.sample_rate(), reader.total_samples()), (Some(8000.0), Some(2)));
    assert_eq!(drain(reader).unwrap().0, [3, 0, -4, 0]);
}

#[test]
fn more_than_two_channels_must_be_chosen_from() {
    let bytes = wav(3, 16, false, &[1, 2, 3, 4, 5, 6]);
    refused(read("a.wav", &bytes, C16), &["3 channels", "--columns"]);
    assert_eq!(read_with("a.wav", &bytes, C16, &in_columns("3,1")).unwrap().0, [3, 1, 6, 4]);
}

#[test]
fn wav_may_have_other_chunks_open_sizes_or_long_sizes() {
    let plain = wav(1, 16, false, &[3, -4]);
    let (format, samples) = (&plain[12..36], &plain[44..]);
    let odd_chunks = [&plain[..36], b"LIST\x03\0\0\0abc\0", &plain[36..], b"id3 \x02\0\0\0ab"].concat();
    let piped = [b"RIFF\xff\xff\xff\xffWAVE", format, b"data\xff\xff\xff\xff", samples].concat();
    let unfinished = [b"RIFF\x24\0\0\0WAVE", format, b"data\0\0\0\0", samples].concat();
    let sizes = [76u64, 4, 2].map(u64::to_le_bytes).concat();
    let long =
        [&b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0"[..], &sizes, &[0; 4], &piped[12..], b"junk"].concat();
    let big_endian =
        b"RIFX\0\0\0\x28WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\x1f\x40\0\0\x3e\x80\0\x02\0\x10data\0\0\0\x04\0\x03\xff\xfc";
    for bytes in [odd_chunks, piped, unfinished, long, big_endian.to_vec()] {
        assert_eq!(read("a.wav", &bytes, R16).unwrap(), [3, -4], "{bytes:x?}");
    }
    let mu_law = [&plain[..20], &[7], &plain[21..]].concat();
    refused(read("a.wav", mu_law, R16), &["0x0007", "PCM"]);
}

#[test]
fn npy_of_every_type_and_shape() {
    use npyz::Order::{C, Fortran};
    let pairs = [Complex::new(0.5, -0.25), Complex::new(0.125, 0.0), Complex::new(-1.0, 0.75)];
    let codes = [16384, -8192, 4096, 0, -32768, 24576];
    for bytes in [
        npy("<c16", &[3], C, &pairs),
        npy(">c8", &[1, 3], C, &pairs.map(|pair| Complex::new(pair.re as f32, pair.im as f32))),
        npy("<i2", &[3, 2], C, &codes.map(|code| code as i16)),
        npy(">i8", &[3, 2], C, &codes),
        npy("<f8", &[3, 2], C, &codes.map(|code| code as f64)),
        npy("<i4", &[3, 2], Fortran, &[16384, 4096, -32768, -8192, 0, 24576]),
    ] {
        assert_eq!(read("a.npy", bytes, C16).unwrap(), codes);
    }
    assert_eq!(read("a.npy", npy("|u1", &[2], C, &[200u8, 3]), C16).unwrap(), [200, 0, 3, 0]);
    assert_eq!(read("a.npy", npy("<u8", &[1], C, &[u64::MAX << 32]), GOLDILOCKS).unwrap(), [-1 << 32]);
    let ramp: Vec<i64> = (0..12).collect();
    assert_eq!(read("a.npy", npy("<i8", &[3, 4], C, &ramp), R16).unwrap(), ramp);
    refused(read("a.npy", npy("<i8", &[2, 6], C, &ramp), C16), &["(2, 6)", "ravel"]);
    refused(read("a.npy", npy("<i8", &[4, 3], C, &ramp), C16), &["--columns"]);
    refused(read("a.npy", npy("<m8[s]", &[12], C, &ramp), C16), &["dtype", "astype"]);
}

#[test]
fn a_fortran_order_array_is_read_across_tiles() {
    let rows = 300_000;
    let stored: Vec<i64> = (0..rows).chain((0..rows).map(|row| -row)).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.npy");
    fs::write(&path, npy("<i8", &[rows as u64, 2], npyz::Order::Fortran, &stored)).unwrap();
    let words = read_path(&path, Kind::Complex { width: 20 }).unwrap();
    assert!(words.into_iter().eq((0..rows).flat_map(|row| [row, -row])));
}

#[test]
fn sigmf_is_read_by_either_name_as_its_metadata_says() {
    let folder = tempfile::tempdir().unwrap();
    let (meta, data) = (folder.path().join("a.sigmf-meta"), folder.path().join("a.sigmf-data"));
    let record = |global: &str, capture: &str, bytes: &[u8]| {
        fs::write(&meta, format!(r#"{{"global": {{"core:datatype": {global}}}, "captures": [{capture}]}}"#))
            .unwrap();
        fs::write(&data, bytes).unwrap();
    };
    record(r#""ci16_be", "core:sample_rate": 2e6"#, "", &[0, 3, 0xff, 0xfc]);
    for path in [&meta, &data] {
        let reader = Reader::open(path, C16, &ReadOptions::default()).unwrap();
        assert_eq!((reader.sample_rate(), reader.files()), (Some(2e6), &[meta.clone(), data.clone()][..]));
        assert_eq!(drain(reader).unwrap().0, [3, -4]);
    }
    record(r#""rf32_le""#, "", &cf32(&[0.5]));
    assert_eq!(read_path(&meta, C16).unwrap(), [16384, 0]);
    record(r#""cu8", "core:trailing_bytes": 1"#, r#"{"core:header_bytes": 3}"#, &[9, 9, 9, 130, 0, 9]);
    assert_eq!(read_path(&meta, C16).unwrap(), [2, -128]);
    record(r#""ri8", "core:num_channels": 2"#, "", &[1, 2]);
    refused(read_path(&meta, C16), &["2 channels", "--columns"]);
    record(r#""ci12_le""#, "", &[0; 3]);
    refused(read_path(&meta, C16), &["ci12_le"]);
    record(r#""ci8", "core:dataset": "../other""#, "", &[0; 2]);
    refused(read_path(&meta, C16), &["core:dataset"]);
    fs::remove_file(&meta).unwrap();
    refused(read_path(&data, C16), &["a.sigmf-meta"]);
}

#[test]
fn a_file_cut_off_at_any_byte_is_refused_from_a_disk_and_from_a_pipe() {
    let folder = tempfile::tempdir().unwrap();
    for (name, whole) in [
        ("a.wav", wav(2, 16, false, &[1, 2, 3, 4])),
        ("a.npy", npy("<i2", &[3], npyz::Order::C, &[1i16, 2, 3])),
    ] {
        for length in 1..whole.len() {
            let (path, place) = (folder.path().join(name), format!("cut off at byte {length},"));
            fs::write(&path, &whole[..length]).unwrap();
            refused(read_path(&path, C16), &[&place]);
            refused(read(name, &whole[..length], C16), &[&place]);
        }
    }
    refused(read("a.cs16", [0; 6], C16), &["cut off at byte 6", "4 bytes"]);
    refused(
        read("a.sigmf", &written("a.sigmf", &[5; 2000], C16).unwrap()[..3000], C16),
        &["cut off at byte 3000"],
    );
}

#[test]
fn samples_that_a_header_does_not_count_are_not_dropped() {
    let recording = wav(1, 16, false, &[3, -4]);
    refused(read("a.wav", [recording.clone(), cs16(&[5, 6])].concat(), C16), &["past byte 48"]);
    refused(read("a.wav", recording.repeat(2), C16), &["past byte 48"]);
    refused(read("a.npy", npy("<i2", &[1], npyz::Order::C, &[1i16]).repeat(2), C16), &["goes on past"]);
}

#[test]
fn the_flag_outranks_the_content_and_the_content_the_name() {
    let bytes = wav(2, 16, false, &[3, -4]);
    assert_eq!(read("misnamed.cs16", &bytes, C16).unwrap(), [3, -4]);
    let raw = ReadOptions { format: Some(Format::Cs16), ..ReadOptions::default() };
    assert_eq!(read_with("a.wav", &bytes, C16, &raw).unwrap().0.len(), bytes.len() / 2);
    assert_eq!(read("a.dat", "3 -4\n", C16).unwrap(), [3, -4]);
    assert_eq!(refused(read("a.dat", cs16(&[3, -4]), C16), &["--input-format", "cs16"]).exit_code(), 2);
    refused(read("a.csv", b"PK\x03\x04....", C16), &["zip"]);
    assert_eq!(refused(read_path(Path::new("absent.csv"), C16), &["absent.csv"]).exit_code(), 1);
}
