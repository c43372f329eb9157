//! Files for `$readmemb`, and AMD's and Intel's memory files.

use crate::*;

const C8: Kind = Kind::Complex { width: 8 };

#[test]
fn binary_words_hold_one_value_or_two() {
    let bin = |text: &str, kind| sure("a.txt", text, kind, &in_format(Format::Bin));
    assert_eq!(bin("00000101\n1111_1110 // two less\n@2 10000000\n", C8), [5, 0, -2, 0, -128, 0]);
    assert_eq!(bin("1111111000000101\n", C8), [5, -2]);
    assert_eq!(bin("1111000011\n", Kind::Complex { width: 5 }), [3, -2]);
    assert_eq!(sure("amd.mif", "00000101\n11111110\n", C8, &usual()), [5, 0, -2, 0]);
    refused(read_with("a.txt", "0102\n", C8, &in_format(Format::Bin)), &["line 1", "$readmemb"]);
}

#[test]
fn digits_that_may_have_another_radix_are_refused_or_doubted() {
    refused(read("a.txt", "00000101\n00000010\n", C8), &["--input-format bin", "--input-format text"]);
    refused(read("a.dat", "10000101\n11000010\n", C8), &["--input-format bin"]);
    assert_eq!(doubted("a.txt", "0010\n0200\n", R16, "--input-format hex"), [10, 200]);
    assert_eq!(sure("a.txt", "0010\n0200\n", R16, &in_format(Format::Text)), [10, 200]);
    assert_eq!(sure("a.txt", "1000\n1100\n", R16, &usual()), [1000, 1100]);

    assert_eq!(doubted("a.mem", "0010\n0101\n", R16, "--input-format bin"), [16, 257]);
    assert_eq!(sure("a.hex", "0010\n0101\n", R16, &usual()), [16, 257]);
    assert_eq!(sure("a.mem", "0001\n0000\n", R16, &usual()), [1, 0]);
    // As hex, these do not fit. The hint must not be to widen the core.
    let error = refused(read("a.mem", "0001000000000001\n", R16), &[]);
    assert!(error.help().unwrap().to_string().starts_with("it was read as hex, but every digit is 0 or 1"));
    assert_eq!(Format::of_path(Path::new("capture.bin")), None);
}

#[test]
fn words_of_another_width_than_the_cores_are_doubted() {
    assert_eq!(doubted("a.hex", "20003\n40005\n", C16, "--file-bits 16"), [3, 128, 5, 256]);
    assert_eq!(sure("a.hex", "20003\n4fffe\n", C16, &of_bits(16)), [3, 2, -2, 4]);
    assert_eq!(sure("a.hex", "20003\n40005\n", C16, &of_bits(10)), [3, 128, 5, 256]);
    assert_eq!(doubted("a.hex", "002\nffe\n", R16, "--file-bits 16"), [2, -2]);
    assert_eq!(sure("a.hex", "002\nffe\n", R16, &of_bits(16)), [2, 4094]);
    assert_eq!(sure("a.hex", "0002\n0ffe\n", R16, &of_bits(12)), [2, -2]);
    assert_eq!(sure("a.hex", "0ffe0002\n", C16, &of_bits(12)), [2, -2]);
    assert_eq!(sure("a.hex", "fffffe\n", C16, &of_bits(24)), [-2, 0]);
    // Every reading of these is the same.
    assert_eq!(sure("a.hex", "002\n7fe\n", R16, &usual()), [2, 2046]);
}

#[test]
fn columns_choose_the_halves_of_a_word() {
    assert_eq!(sure("a.hex", "0005fffe\n", C16, &in_columns("2,1")), [5, -2]);
    assert_eq!(sure("a.hex", "0005fffe\n", R16, &in_columns("2")), [5]);
    refused(read_with("a.hex", "0005fffe\n", C16, &in_columns("3")), &["no column"]);
}

#[test]
fn a_coe_has_its_own_radix_whatever_its_name() {
    let coe = |radix: u32, words: &str| {
        format!("; radix=2\nMEMORY_INITIALIZATION_RADIX = {radix};\r\nmemory_initialization_vector={words}")
    };
    assert_eq!(
        sure("a.coe", coe(16, "\n0011,\nfffe, 0300\n; a remark\n0004;"), R16, &usual()),
        [17, -2, 768, 4]
    );
    assert_eq!(sure("a.txt", coe(16, "fffe0011\n;\n"), C16, &usual()), [17, -2]);
    assert_eq!(sure("a.coe", coe(10, "11, -2; the end\n"), C16, &usual()), [11, 0, -2, 0]);
    assert_eq!(sure("a.coe", coe(2, "00000011 11111110;"), C8, &usual()), [3, 0, -2, 0]);
    assert_eq!(sure("a.coe", "radix=10; coefdata=0.5,-0.25;\nwidth=16;\n", R16, &usual()), [16384, -8192]);
    assert_eq!(sure("a.coe", coe(10, "65534;"), R16, &of_bits(16)), [-2]);
    assert_eq!(doubted("a.coe", coe(10, "1,\n2,\n"), R16, "cut off"), [1, 2]);
    refused(read("a.coe", coe(10, "1,\nff;"), R16), &["line 4", "radix 10"]);
    refused(read("a.coe", coe(7, "1;"), R16), &["line 2", "2, 10 or 16"]);
    refused(read("a.coe", "memory_initialization_vector=10;", R16), &["no radix"]);
}

fn mif(width: u32, depth: u64, radix: &str, content: &str) -> String {
    format!(
        "-- a title\nDEPTH = {depth}; width={width};\nADDRESS_RADIX = HEX; % a\nb % DATA_RADIX = {radix};\nCONTENT\nBEGIN\n{content}\nEND;\n"
    )
}

#[test]
fn a_mif_fills_its_memory_in_any_order() {
    let content = "[0..B] : 0;\nA : 7 -8; -- two words\n[1..4]: 1 2;\n2:5;";
    assert_eq!(
        sure("a.mif", mif(16, 12, "DEC", content), R16, &usual()),
        [0, 1, 5, 1, 2, 0, 0, 0, 0, 0, 7, -8]
    );
    assert_eq!(sure("a.mif", mif(32, 2, "HEX", "0: 3; 1: FFFE0004;"), C16, &usual()), [3, 0, 4, -2]);
    assert_eq!(sure("a.mif", mif(32, 1, "DEC", "0: -3;"), C16, &usual()), [-3, 0]);
    for (radix, word) in [("UNS", "254"), ("OCT", "376"), ("BIN", "11111110")] {
        assert_eq!(
            sure("a.txt", mif(8, 1, radix, &format!("0: {word};")), C8, &of_bits(8)),
            [-2, 0],
            "{radix}"
        );
    }
    assert_eq!(doubted("a.mif", mif(16, 3, "DEC", "1: 4;"), R16, "2 words unset"), [0, 4, 0]);
}

#[test]
fn a_bad_mif_gets_its_line() {
    refused(read("a.mif", mif(8, 2, "HEX", "0: 100;"), R16), &["line 7", "8 bits"]);
    refused(read("a.mif", mif(8, 2, "HEX", "2: 1;"), R16), &["line 7", "below 2"]);
    refused(read("a.mif", mif(8, 2, "HEX", "1: 1 2;"), R16), &["line 7", "more words"]);
    refused(read("a.mif", mif(8, 2, "HEX", "0: 1;").replace("END;", ""), R16), &["before its END"]);
    refused(read("a.mif", mif(8, 1 << 40, "HEX", "0: 1;"), R16), &["DEPTH from 1 to 4194304"]);
    refused(read("a.mif", mif(8, 1 << 22, "HEX", &"[0..3FFFFF]: 1;".repeat(9)), R16), &["too often"]);
}

#[test]
fn they_are_written_as_their_tools_take_them() {
    let text = |name| String::from_utf8(written(name, &[1, -2, 3, 4], C8).unwrap()).unwrap();
    assert_eq!(text("a.memb"), "1111111000000001\n0000010000000011\n");
    assert_eq!(
        text("a.coe"),
        "memory_initialization_radix=16;\nmemory_initialization_vector=\nfe01,\n0403;\n"
    );
    assert_eq!(
        text("a.mif"),
        "WIDTH = 16;\nDEPTH =       2;\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n0 : fe01;\n1 : 0403;\nEND;\n"
    );
}
