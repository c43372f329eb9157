//! What an edited `core.json` may hold.

mod common;

use std::fs;

use common::message;
use fftsmith_tools::{Design, Error};

#[test]
fn a_top_module_must_be_a_plain_identifier() {
    let long = "a".repeat(201);
    let cases =
        [("a b", "a_b"), ("a; b", "a__b"), ("1k", "fft1k"), ("", "fft"), ("a$b", "a_b"), ("-o", "_o")];
    for (top, nearest) in cases.into_iter().chain([("é\n", "__"), (&long, &long[1..])]) {
        let text = message(&Design::read(".".as_ref(), top, &["core.v"]).unwrap_err());
        assert!(text.contains(&format!("{top:?}")) && text.contains(&format!("`{nearest}`")), "{text}");
    }
}

#[test]
fn files_must_be_inside_the_folder() {
    let root = tempfile::tempdir().unwrap();
    let (folder, outside) = (root.path().join("core"), root.path().join("outside.v"));
    fs::create_dir_all(folder.join("rtl")).unwrap();
    fs::write(&outside, "").unwrap();
    fs::write(folder.join("rtl/inside.v"), "").unwrap();
    let problem = |file: &str| message(&Design::read(&folder, "core", &[file]).unwrap_err());

    assert_eq!(Design::read(&folder, "core", &["./rtl/inside.v"]).unwrap().top(), "core");
    assert!(problem(outside.to_str().unwrap()).contains("absolute path"));
    assert!(problem("rtl/../../outside.v").contains("leaves its folder"));
    assert!(problem("rtl").contains("not a regular file"));
    assert!(problem("").contains("not a regular file"));
    assert!(problem("absent.v").contains("absent.v"));
    assert!(matches!(Design::read(&folder, "core", &[""; 0]), Err(Error::NoFiles)));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.v")).unwrap();
        assert!(problem("link.v").contains("outside its folder"));
    }
}
