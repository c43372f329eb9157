//! Files for `$readmemh`.

use crate::*;

fn hex(text: &str, width: u32) -> Result<Vec<i64>> {
    read("a.hex", text, Kind::Complex { width })
}

#[test]
fn packed_words_have_re_below_im() {
    assert_eq!(hex("fffe0001\n7FFF_8000\n", 16).unwrap(), [1, -2, -32768, 32767]);
    assert_eq!(hex("fffe0001 7fff8000 00000003\n", 16).unwrap(), [1, -2, -32768, 32767, 3, 0]);
    assert_eq!(hex("fffe0001\n3\n", 16).unwrap(), [1, -2, 3, 0]);
}

#[test]
fn packed_values_are_whole_bytes_or_tight() {
    assert_eq!(hex("fffe0001\n07fff800\n", 12).unwrap(), [1, -2, -2048, 2047]);
    assert_eq!(hex("ffe001\n7ff800\n", 12).unwrap(), [1, -2, -2048, 2047]);
    assert_eq!(hex("ffff80001\n", 18).unwrap(), [1, -2]);
    assert_eq!(hex("fffe0001\n", 18).unwrap(), [1, -2]);
}

#[test]
fn two_columns_are_re_and_im() {
    assert_eq!(hex("0001 fffe\n0x8000,0x7fff\n", 16).unwrap(), [1, -2, -32768, 32767]);
    assert_eq!(hex("3ffff fffff\n1ffff 20000\n", 18).unwrap(), [-1, -1, 131071, -131072]);
    assert_eq!(hex("ffff 0001\n", 18).unwrap(), [-1, 1]);
    assert_eq!(hex("f 1\n", 16).unwrap(), [15, 1]);
}

#[test]
fn single_words_are_real_samples_or_residues() {
    assert_eq!(hex("0001\nfffe\n", 16).unwrap(), [1, 0, -2, 0]);
    assert_eq!(read("a.mem", "0001 fffe\n0003\n", R16).unwrap(), [1, -2, 3]);
    assert_eq!(read("a.hex", "ffffffff00000000\n", GOLDILOCKS).unwrap(), [-1 << 32]);
    assert_eq!(read_with("a.hex", "fffffffe\n", C16, &in_columns("1")).unwrap().0, [-2, 0]);
}

#[test]
fn comments_and_addresses_are_passed_over() {
    let text = "// title\r\n@10\r\n0001 /* a\r\nb */\r\n/**/fffe// c\r\n\r\n@12 0003\r\n";
    assert_eq!(read("a.hex", text, R16).unwrap(), [1, -2, 3]);
}

#[test]
fn a_bad_word_gets_its_line() {
    refused(hex("00010002\nxxxxxxxx\n", 16), &["line 2", "x or z"]);
    refused(hex("00010002\n@5\n00010002\n", 16), &["line 2", "0x5", "0x1"]);
    refused(hex("00010002\n0001", 16), &["line 2", "cut off"]);
    refused(hex("0001 0002\n0003\n", 16), &["line 2", "1 word"]);
    refused(hex("0001 0002\n0800 0000\n", 12), &["line 2", "2048"]);
    refused(hex("0001\n/* open\n0002\n", 16), &["line 2", "never closes"]);
    refused(hex("0001 0002 0003 0004\n", 16), &["line 1", "--columns"]);
}
