//! In a process of its own, since it discards every unfinished file.

use std::io::Write;

use fftsmith_signals::{AtomicFile, discard_unfinished};

#[test]
fn an_interrupt_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let count = || std::fs::read_dir(folder.path()).unwrap().count();
    let mut file = AtomicFile::create(&folder.path().join("a.csv")).unwrap();
    file.write_all(b"re,im\n").unwrap();
    assert_eq!(count(), 1);
    discard_unfinished();
    assert_eq!(count(), 0);
    assert!(file.commit().is_err());
    assert_eq!(count(), 0);
}
