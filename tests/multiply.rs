//! `fftsmith multiply` against schoolbook products of big integers.

use std::fs::{self, File};

use num_bigint::BigInt;

use crate::common::{Run, Sandbox};

fn multiply_in(folder: &Sandbox, arguments: &[&str]) -> Run {
    Run::of(folder.command("multiply").args(arguments))
}

fn multiply(arguments: &[&str]) -> Run {
    multiply_in(&Sandbox::new(), arguments)
}

fn schoolbook(a: &str, b: &str) -> String {
    let [a, b] = [a, b].map(|text| text.split(',').map(|n| n.parse().unwrap()).collect::<Vec<BigInt>>());
    let mut product = vec![BigInt::ZERO; a.len() + b.len() - 1];
    for (i, x) in a.iter().enumerate() {
        product[i..].iter_mut().zip(&b).for_each(|(sum, y)| *sum += x * y);
    }
    product.iter().map(BigInt::to_string).collect::<Vec<_>>().join(",") + "\n"
}

/// Returns the messages.
#[track_caller]
fn check(flags: &[&str], a: &str, b: &str) -> String {
    let Run { status, stdout: out, stderr: messages, .. } = multiply(&[flags, &[a, b]].concat());
    assert!(status == Some(0) && out == schoolbook(a, b), "{flags:?} {a:.99} {b:.99}: {out:.99} {messages}");
    messages
}

fn number(rng: &mut fastrand::Rng, digits: usize) -> String {
    let sign = if rng.bool() { "-" } else { "" };
    sign.chars().chain([rng.char('1'..='9')]).chain((1..digits).map(|_| rng.digit(10))).collect()
}

#[test]
fn the_worked_examples_go_through_the_netlist() {
    let first = multiply(&["1,0,2,1", "2,0,1"]);
    assert_eq!(first.stdout, "2,0,5,2,2,1\n");
    assert_eq!(
        first.stderr,
        "Multiplying with the cycle simulator on one core:\n  --convolve --size 8 --modulus 17\n"
    );
    assert_eq!(multiply(&["-2,1,1", "3,-1"]).stdout, "-6,5,2,-1\n");
    assert_eq!(multiply(&["-12", "-34", "--integers"]).stdout, "408\n");
}

#[test]
fn zeros_signs_and_single_coefficients_on_both_engines() {
    let operands = ["0", "-1", "+7", "-0,000", "0,0,-03,0", "1,1,1,1,1"];
    for (index, a) in operands.iter().enumerate() {
        for b in &operands[index..] {
            check(&["--engine", "stage"], a, b);
            check(&["--engine", "cycle"], b, a);
        }
    }
}

#[test]
fn results_at_either_end_of_their_range_do_not_wrap() {
    // Around the lengths at which one more prime is needed, and at which coefficients are cut into limbs.
    for digits in [1, 9, 10, 18, 19, 28, 29, 37, 38, 39, 45] {
        let row = |signs: [&str; 3]| signs.map(|sign| format!("{sign}{}", "9".repeat(digits))).join(",");
        for signs in [["", "", ""], ["-", "-", "-"], ["", "-", ""]] {
            check(&["--engine", "stage"], &row(signs), &row(signs));
            check(&["--engine", "stage"], &row(signs), &row(["", "", ""]));
        }
    }
}

#[test]
fn random_polynomials_with_coefficients_of_every_size() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut polynomial = |most_digits: usize| {
        let count = rng.usize(1..24);
        let digits: Vec<_> = (1..count).map(|_| rng.usize(1..=most_digits)).chain([most_digits]).collect();
        digits.into_iter().map(|digits| number(&mut rng, digits)).collect::<Vec<_>>().join(",")
    };
    for (digits_a, digits_b, said) in [
        (3, 2, "one core:"),
        (12, 12, "2 cores, joined by the Chinese remainder theorem"),
        (30, 20, "3 cores"),
        (200, 1, "-digit limbs"),
        (60, 90, "-digit limbs"),
    ] {
        let messages = check(&[], &polynomial(digits_a), &polynomial(digits_b));
        assert!(messages.contains(said) && messages.contains("cycle simulator"), "{messages}");
        for _ in 0..8 {
            check(&["--engine", "stage"], &polynomial(digits_b), &polynomial(digits_a));
        }
    }
}

#[test]
fn integers_of_every_shape() {
    let mut rng = fastrand::Rng::with_seed(6);
    let mut operands = vec!["-0".into(), "001".into(), "9".repeat(500), format!("-1{}", "0".repeat(63))];
    operands.extend([1, 10, 19, 1000].map(|digits| number(&mut rng, digits)));
    for (index, a) in operands.iter().enumerate() {
        operands[index..].iter().for_each(|b| drop(check(&["--integers", "--engine", "stage"], a, b)));
    }
}

#[test]
fn integers_of_a_hundred_thousand_digits_go_through_the_netlist_and_longer_ones_through_the_stages() {
    let (folder, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(7));
    let [a, b] = [(); 2].map(|()| number(&mut rng, 100_000));
    let power_of_ten = format!("1{}", "0".repeat(1_800_000));
    for (name, text) in [("a", &a), ("b", &b), ("power", &power_of_ten)] {
        fs::write(folder.path(name), text).unwrap();
    }
    let Run { stdout: out, stderr: messages, .. } = multiply_in(&folder, &["--integers", "@a", "@b"]);
    assert!(out == schoolbook(&a, &b) && messages.contains("cycle simulator"), "{messages}");
    let Run { stdout: out, stderr: messages, .. } = multiply_in(&folder, &["--integers", "@a", "@power"]);
    assert!(
        out == format!("{a}{}\n", &power_of_ten[1..]) && messages.contains("stage simulator"),
        "{messages}"
    );
}

#[test]
fn files_may_have_white_space_and_byte_order_marks() {
    let folder = Sandbox::new();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path(name), bytes).unwrap();
    write("a b", "\u{feff} -2 ,\r\n1\t1\r\n\r\n".as_bytes());
    write("wide", &"\u{feff}3\n-1\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    write("wrapped", b"-1 000\n000\n");
    assert_eq!(multiply_in(&folder, &["@a b", "@wide"]).stdout, "-6,5,2,-1\n");

    let mut piped = folder.command("multiply --integers @- 7");
    assert_eq!(Run::of(piped.stdin(File::open(folder.path("wrapped")).unwrap())).stdout, "-7000000\n");
}

#[test]
fn a_wrong_operand_is_refused_with_its_place() {
    let folder = Sandbox::new();
    let write = |name: &str, text: &str| fs::write(folder.path(name), text).unwrap();
    write("bad", "1,2,\n3,4x\n");
    write("empty", "");
    write("digits", &"1".repeat(3_200_000));
    write("half", &"1 ".repeat(600_000));
    write("whole", &"1 ".repeat((1 << 20) + 1));
    File::create(folder.path("huge")).unwrap().set_len(1 << 30).unwrap();
    for (arguments, status, message) in [
        ("1,,2 1", 2, "operand A: column 3: found ',' where a digit must be"),
        ("1 1,", 2, "operand B: column 3: found the end where"),
        ("1 -", 2, "operand B: column 2: found the end where"),
        ("1-2 1", 2, "column 2: found '-' where"),
        ("1.5 1", 2, "write whole numbers"),
        ("1,−2 1", 2, "column 3: found '−' where"),
        ("--integers 1,000 1", 2, "leave out the commas"),
        ("--integer 1 2", 2, "nor one of the flags"),
        ("@ 1", 2, "no file name"),
        ("@bad 1", 1, "bad: line 2, column 4: found 'x' where"),
        ("@empty 1", 1, "empty: column 1: found the end where"),
        ("@missing 1", 1, "cannot read missing"),
        ("@huge 1", 1, "the limit of 64 MiB"),
        ("@whole 1", 1, "more coefficients than the limit of 1048576"),
        ("@half @half", 2, "up to 1048577 coefficients in all fit"),
        ("--integers @digits @digits", 2, "up to 6291456 digits in all always fit"),
        ("@digits @half", 2, "each of the product's coefficients takes 533334 points"),
    ] {
        let arguments: Vec<_> = arguments.split(' ').chain(["-o", "core"]).collect();
        let refused = multiply_in(&folder, &arguments);
        assert_eq!((refused.status, &*refused.stdout), (Some(status), ""), "{arguments:?}");
        assert!(refused.stderr.contains(message), "{arguments:?}: {}", refused.stderr);
    }
    assert!(!folder.path("core").exists());
}

#[test]
fn the_cores_written_are_the_ones_named_and_pass_verify() {
    let folder = Sandbox::new();
    for (operand, flags, cores) in [
        ("-2,1", "-o one", &["one"][..]),
        ("-9876543210,1", "--engine stage -o two", &["two/prime1", "two/prime2"]),
    ] {
        let arguments: Vec<_> = [operand; 2].into_iter().chain(flags.split(' ')).collect();
        let Run { stdout: out, stderr: messages, .. } = multiply_in(&folder, &arguments);
        assert_eq!(out, schoolbook(operand, operand), "{messages}");
        for (core, named) in cores.iter().zip(messages.lines().skip(1)) {
            let manifest = fs::read(folder.path(core).join("core.json")).unwrap();
            let manifest: serde_json::Value = serde_json::from_slice(&manifest).unwrap();
            let modulus = manifest["modulus"].as_str().unwrap();
            assert_eq!(named, format!("  --convolve --size {} --modulus {modulus}", manifest["size"]));
            let verified = folder.run(&format!("verify {core} --simulator icarus"));
            assert_eq!(verified.status, Some(0), "{}", verified.stderr);
        }
    }
    folder.ok("multiply 2 3 -o two").says("the core in two/prime2 is from an earlier product");
}
