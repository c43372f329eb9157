//! What instruments and simulators write: their headings, their time columns, and their binary headers.

use crate::captures::ila;
use crate::*;

fn channel(number: usize) -> ReadOptions {
    ReadOptions { channel: Some(number), ..usual() }
}

fn when(probes: &str) -> ReadOptions {
    ReadOptions { when: Some(probes.parse().unwrap()), ..usual() }
}

#[test]
fn a_time_is_known_by_its_heading_whatever_its_steps() {
    let rows = "-0.10,7,1\n-0.10,-8,2\n-0.09,9,3\n-0.02,6,4\n";
    for heading in [
        "x-axis,1,2\nsecond,Volt,Volt",
        ",CH1,CH2\nms,V,V",
        "elapsed (us),left,right",
        "x_axis,a,b",
        "X,CH1,CH2",
    ] {
        assert_eq!(sure("a.csv", format!("{heading}\n{rows}"), R16, &channel(1)), [7, -8, 9, 6], "{heading}");
    }
    assert_eq!(sure("a.csv", "x_axis,channel_1\n1,7\n2,-8\n9,9\n", C16, &usual()), [7, 0, -8, 0, 9, 0]);
    assert_eq!(sure("a.csv", "channel_1,x_axis\n7,1\n-8,2\n9,9\n", C16, &usual()), [7, 0, -8, 0, 9, 0]);
    assert_eq!(sure("a.csv", "t,CH2,extra,CH4\n0,1,5,2\n1,3,5,4\n", R16, &channel(2)), [1, 3]);
    // An accelerometer has such names too.
    assert_eq!(sure("a.csv", "x_axis,y_axis\n5,7\n2,-8\n9,9\n", C16, &usual()), [5, 7, 2, -8, 9, 9]);
}

#[test]
fn an_unnamed_column_that_never_falls_gets_a_warning() {
    let rows: String =
        [0, 1, 1, 2, 5, 6, 9, 10, 11].iter().map(|time| format!("{time}, {}\n", time % 3 - 1)).collect();
    assert_eq!(doubted("a.csv", &rows, C16, "never falls")[..4], [0, -1, 1, 0]);
    assert!(read_warily("a.csv", &rows, R16, &channel(1)).1.contains("never falls"));
    assert_eq!(sure("a.csv", &rows, R16, &in_columns("2"))[..2], [-1, 0]);
}

#[test]
fn a_channel_is_found_by_its_label_and_else_counted() {
    let text = "t,CH2,CH4\n0,1,2\n1,3,4\n";
    assert_eq!([2, 4].map(|number| sure("a.csv", text, R16, &channel(number))), [[1, 3], [2, 4]]);
    let (words, warning) = read_warily("a.csv", text, R16, &channel(1));
    assert!(words == [1, 3] && warning.contains("counted to \"CH2\""), "{warning}");
    assert_eq!(sure("a.csv", "t,ch0,ch1\n0,1,2\n1,3,4\n", R16, &channel(1)), [1, 3]);
}

#[test]
fn rows_without_a_sample_may_stand_only_at_the_ends() {
    let text = |rows: &str| format!("x-axis,1\nsecond,Volt\n{rows}");
    assert_eq!(sure("a.csv", text("0,\n1,\n2,\n3,5\n4,6\n5,\n"), R16, &usual()), [5, 6]);
    refused(read("a.csv", text("0,\n1,5\n2,\n3,6\n"), R16), &["line 5", "has no sample"]);
}

pub const LABVIEW: &str = "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\t\nChannels\t1\t\nDelta_X\t0.0005\t\n\
    ***End_of_Header***\t\t\nX_Value\tUntitled\tComment\n\t11.0\tfirst run\n\t-12.0\n\t13.0\n";
pub const MODELSIM: &str = "   ps             /top/adc_q\n    delta  /top/sum  /top/adc_i\n    0  +0    U    U      U\n\
    \x20  10  +1    1    2      3\n   20  +2    4   -5      6\n   30  +1    7    8      9\n";

#[test]
fn the_headings_of_other_programs() {
    assert_eq!(sure("a.lvm", LABVIEW, R16, &usual()), [11, -12, 13]);
    assert_eq!(
        Reader::from_stream("a.lvm", LABVIEW.as_bytes(), R16, &usual()).unwrap().sample_rate(),
        Some(2000.0)
    );
    let beside = "Record Length,3,Points,-0.002,11\nSource,CH2,,-0.001,-12\n,,,0,13\n";
    assert_eq!(sure("a.csv", beside, R16, &usual()), [11, -12, 13]);
    let in_turn = "Model,MSO\nIQ_span,1e6\n\nTIME,REF1\n0,1\n1e-6,2\n2e-6,3\n3e-6,-4\n";
    assert_eq!(sure("a.csv", in_turn, C16, &usual()), [1, 2, 3, -4]);
    let table = "Signal Legend:\nKey  Signal Name\n0 = a:u|level\n1 = b:v|data\nData Table:\nSignals-> 0  1\nsample\n\
        -1  X  X\n0  9  11\n1  9  -12\n";
    assert_eq!(sure("a.txt", table, R16, &in_columns("data")), [11, -12]);
}

#[test]
fn a_modelsim_list_has_staggered_names() {
    assert_eq!(sure("a.lst", MODELSIM, C16, &usual()), [3, 2, 6, -5, 9, 8]);
    assert_eq!(sure("a.lst", MODELSIM, R16, &in_columns("sum")), [1, 4, 7]);
    doubted("a.lst", format!("{MODELSIM}   70  +1    1    1      1\n"), C16, "not evenly spaced");
}

#[test]
fn an_ila_may_have_arrays_or_lack_its_own_columns() {
    let arrays = ila("top/x[0][7:0],top/x[1][7:0]", "HEX,HEX", &["01,fe", "02,10"]);
    assert_eq!(sure("a.csv", arrays, Kind::Real { width: 8 }, &in_columns("x[1]")), [-2, 16]);
    assert_eq!(sure("a.csv", "adc[15:0]\nHEX\n0010\n01e2\n", R16, &usual()), [16, 482]);
}

/// The data changes on the clock's edge, as a register's does, so each edge takes the value before it.
pub const DUMP: &str = "$timescale 1ns $end\n$scope module tb $end\n$var wire 1 ! clk $end\n$var reg 1 v tvalid $end\n\
    $var reg 16 d data [15:0] $end\n$scope module dut $end\n$var wire 1 ! clk $end\n$var wire 16 d data [15:0] $end\n\
    $upscope $end\n$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n0!\n0v\nbx d\n$end\n\
    #5\nb101 d\n1v\n1!\n#10\n0!\n#15\n1!\nb1111111111111110 d\n#20\n0!\n#25\n1!\n0v\n#30\n0!\n#35\n1!\n1v\n#40\n0!\n#45\n1!\n";

#[test]
fn a_vcd_is_sampled_as_a_register_would() {
    for probes in ["tvalid", "clk,tvalid", "tvalid,clk"] {
        assert_eq!(sure("a.vcd", DUMP, R16, &when(probes)), [5, -2, -2]);
    }
    assert_eq!(doubted("a.vcd", DUMP, R16, "--when \"tb.tvalid\""), [5, -2, -2, -2]);
    assert_eq!(sure("a.vcd", DUMP.trim_end(), R16, &when("tvalid")), [5, -2, -2]);
    let unnamed = DUMP.replace("clk", "phi");
    refused(read("a.vcd", &unnamed, R16), &["which signal is the clock"]);
    assert_eq!(sure("a.vcd", &unnamed, R16, &when("phi,tvalid")), [5, -2, -2]);
    refused(read("a.vcd", DUMP.replace("b1111111111111110", "b1x"), R16), &["is no value of the probe"]);
    refused(read("a.vcd", &DUMP[..100], R16), &["not a whole VCD"]);
}

#[test]
fn a_known_header_is_never_taken_for_samples_in_silence() {
    let headers: [(&[u8], &str); 5] = [
        (b"AG10\x20\0\0\0", "Keysight"),
        (b"#9000001000WAVEDESC\0", "LeCroy"),
        (b"\x09\x07\x02\x00\x04strt\x0b\0\0", "GNU Radio"),
        (b"HDR_SIZE    16\n\0", "--skip-bytes 16"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
    ];
    for (header, said) in headers {
        let file = [header, &cs16(&[7, -8])].concat();
        refused(read("a.cs16", &file, C16), &[said]);
        assert!(read_warily("a", &file, C16, &in_format(Format::Cs16)).1.contains(said));
        let skipping = ReadOptions { skip_bytes: Some(header.len() as u64), ..usual() };
        assert_eq!(sure("a.cs16", &file, C16, &skipping), [7, -8]);
    }
    let skipping = ReadOptions { skip_bytes: Some(600), ..usual() };
    assert_eq!(sure("a.cs16", [vec![1; 600], cs16(&[7, -8])].concat(), C16, &skipping), [7, -8]);
    refused(read_with("a.cs16", [1; 8], C16, &skipping), &["only 8 bytes"]);
    refused(read_with("a.csv", "1\n2\n", C16, &skipping), &["only raw samples"]);
}

#[test]
fn a_radar_card_stores_two_samples_at_a_time() {
    let format = in_format(Format::Dca1000);
    assert_eq!(
        sure("a.bin", cs16(&[1, 2, -1, -2, 3, 4, -3, -4]), C16, &format),
        [1, -1, 2, -2, 3, -3, 4, -4]
    );
    refused(read_with("a.bin", cs16(&[1, 2]), C16, &format), &["inside a pair"]);
}

#[test]
fn an_unsigned_word_that_turns_negative_gets_a_warning() {
    let mif = "WIDTH=12;DEPTH=2;ADDRESS_RADIX=UNS;DATA_RADIX=UNS;\nCONTENT BEGIN 0:4095; 1:1; END;\n";
    let kind = Kind::Real { width: 12 };
    assert_eq!(doubted("a.mif", mif, kind, "DATA_RADIX is UNS"), [-1, 1]);
    assert_eq!(sure("a.mif", mif, kind, &ReadOptions { is_offset: true, ..usual() }), [2047, -2047]);
    assert_eq!(sure("a.mif", mif.replace("4095", "2047"), kind, &usual()), [2047, 1]);
}
