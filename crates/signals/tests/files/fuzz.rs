//! No input panics, and whatever is accepted gives whole samples within the core's range.

use std::sync::LazyLock;

use fftsmith_graph::Float;
use fftsmith_signals::{Decimal, FullScale};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::binary::{npy, wav};
use crate::captures::{SIGNAL_TAP, ila};
use crate::instruments::{DUMP, LABVIEW, MODELSIM};
use crate::layouts::mat;
use crate::output::NAMES;
use crate::*;

fn kinds() -> impl Strategy<Value = Kind> {
    prop_oneof![
        Just(C16),
        (1..=64u32).prop_map(|width| Kind::Complex { width }),
        (1..=64u32).prop_map(|width| Kind::Real { width }),
        select(vec![2, 3329, 1 << 64]).prop_map(|modulus| Kind::Residue { modulus }),
        (select(vec![Float::Half, Float::Single]), any::<bool>())
            .prop_map(|(float, is_complex)| Kind::Float { float, is_complex }),
    ]
}

fn options() -> impl Strategy<Value = ReadOptions> {
    let numbers = option::weighted(0.3, select(vec![Numbers::Codes, Numbers::Fractions]));
    let columns =
        option::weighted(0.2, select(vec!["0", "1", "2", "2,1", "1,1", "3", "re,im", "4", "x[7:0],x[15:8]"]));
    let decimal = option::weighted(0.2, select(vec![Decimal::Point, Decimal::Comma]));
    let rare = || prop::bool::weighted(0.1);
    let file_bits = option::weighted(0.15, 0..70u32);
    let full_scale =
        option::weighted(0.1, select(vec![FullScale::Peak, FullScale::Given(3.3), FullScale::Given(1e-300)]));
    let more = (
        option::weighted(0.1, 0..4usize),
        rare(),
        rare(),
        file_bits,
        full_scale,
        option::weighted(0.05, Just("5")),
    );
    (numbers, columns, decimal, more).prop_map(|(numbers, columns, decimal, more)| {
        let (channel, is_interleaved, is_offset, file_bits, full_scale, when) = more;
        let [columns, when] = [columns, when].map(|names| names.map(|names| names.parse().unwrap()));
        let (format, im_file, frame) = (None, None, Some(12));
        ReadOptions {
            format,
            numbers,
            columns,
            channel,
            when,
            is_interleaved,
            im_file,
            is_offset,
            file_bits,
            full_scale,
            skip_bytes: None,
            decimal,
            frame,
        }
    })
}

fn check(name: &str, bytes: &[u8], kind: Kind, options: &ReadOptions) {
    match read_with(name, bytes, kind, options) {
        Err(error) => {
            let message = error.to_string();
            assert!(
                (message.starts_with(name) || error.exit_code() == 2) && !message.contains(char::is_control),
                "{message:?}"
            );
        }
        Ok((words, description)) => {
            assert!(!words.is_empty() && words.len().is_multiple_of(kind.words()));
            assert!(!description.contains(char::is_control), "{description:?}");
            assert!(words.iter().all(|&word| match kind {
                Kind::Complex { width } | Kind::Real { width } => matches!(word >> (width - 1), 0 | -1),
                Kind::Unsigned { width } => (0..1 << width).contains(&i128::from(word)),
                Kind::Residue { modulus } => u128::from(word as u64) < modulus,
                Kind::Float { float, .. } => word >> float.bits() == 0,
            }));
        }
    }
}

/// Pieces of text and hex files, with `~` between them.
const PIECES: &str = "0~1~7~-1~12~000~ffff~0.5~1e3~1e999~99999999999999999999~\n~\n~\n~\r~,~,~;~\t~ ~.~-~+~e~i~j~(~)~\
                      \"~'~#~%~//~/*~*/~@~_~|~:~[~]~..~=~END~X~re~im~t~exponent~nan~é~\u{2212}~\u{a0}~\u{feff}~\0";

static VALID: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
    let ours = NAMES.into_iter().map(|name| (name, written(name, &[1, -2, 100, 0, 7, -9], C16).unwrap()));
    let others = [
        ("a.wav", wav(2, 24, false, &[1, -2, 3, 4])),
        ("a.wav", wav(1, 32, true, &[0.5f32, -1.0])),
        ("a.npy", npy("<i2", &[3, 2], npyz::Order::Fortran, &[1i16, 2, 3, 4, 5, 6])),
        ("a.csv", b"Title\nt;re;im;exponent\n0;0,5;-1;0\n1;0,25;0;1\n".to_vec()),
        ("a.hex", b"@0 /* a */ 0001 fffe // b\n0002 7fff\n".to_vec()),
        ("a.csv", ila("x[15:0],valid", "HEX,HEX", &["0011,1", "fffe,0"]).into_bytes()),
        ("a.csv", ila("x[15:0]", "", &["17", "-2"]).into_bytes()),
        ("a.csv", SIGNAL_TAP.into()),
        ("a.csv", b"X,CH1,Start,Increment,\nSequence,Volt,0,1e-3,\n0,0.5,\n1,(0.25,1),\n".to_vec()),
        ("a.mif", b"WIDTH=9;DEPTH=4;DATA_RADIX=DEC;CONTENT BEGIN [0..3]:1 -2;2:7;END;".to_vec()),
        ("a.mat", mat(&[1, -2, 3, 4])),
        ("a.vcd", DUMP.into()),
        ("a.lvm", LABVIEW.into()),
        ("a.lst", MODELSIM.into()),
    ];
    ours.chain(others).collect()
});

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(5000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_bytes(name in select(&NAMES[..]), bytes in vec(any::<u8>(), 0..64), kind in kinds(), options in options()) {
        check(name, &bytes, kind, &options);
    }

    #[test]
    fn random_text(
        pieces in vec(select(PIECES.split('~').collect::<Vec<_>>()), 0..16),
        kind in kinds(),
        options in options(),
    ) {
        check("a.csv", pieces.concat().as_bytes(), kind, &options);
        let starts = [
            ("a.hex", ""),
            ("a.memb", ""),
            ("a.coe", "radix=16;coefdata="),
            ("a.mif", "WIDTH=16;DEPTH=8;CONTENT BEGIN "),
            ("a.csv", "Sample in Buffer,x[15:0]\n"),
        ];
        for (name, start) in starts {
            check(name, [start, &pieces.concat()].concat().as_bytes(), kind, &options);
        }
    }

    #[test]
    fn damaged_files(
        file in any::<Index>(),
        edits in vec((any::<Index>(), prop_oneof![any::<u8>(), select(&b"\0\xff019,\n"[..])], 1..5usize), 1..4),
        cut in option::weighted(0.2, any::<Index>()),
        kind in kinds(),
        options in options(),
    ) {
        let (name, mut bytes) = file.get(&VALID).clone();
        for (place, byte, run) in edits {
            let start = place.index(bytes.len());
            bytes[start..].iter_mut().take(run).for_each(|old| *old = byte);
        }
        bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        check(name, &bytes, kind, &options);
    }
}
