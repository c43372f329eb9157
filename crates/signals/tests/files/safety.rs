//! Output is whole or absent, and never lands on its own input.

use std::fs;

use fftsmith_signals::AtomicFile;

use crate::*;

fn files_in(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

fn guarding(input: &Path) -> WriteOptions {
    WriteOptions { inputs: vec![input.to_owned()], ..WriteOptions::default() }
}

#[test]
fn a_failed_or_dropped_writer_leaves_the_earlier_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.cs8");
    AtomicFile::save(&path, "earlier").unwrap();
    let mut words = vec![1; 200_000];
    let mut writer = Writer::create(&path, C16, &WriteOptions::default()).unwrap();
    writer.write(&words).unwrap();
    drop(writer);
    words.extend([0, 128]);
    refused(write_path(&path, &words, C16, &WriteOptions::default()), &["sample 100000", "128"]);
    assert_eq!((fs::read(&path).unwrap(), files_in(folder.path())), (b"earlier".to_vec(), 1));
}

#[test]
fn the_input_is_refused_as_output_by_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("a.sigmf-data"), "input").unwrap();
    fs::hard_link(path("a.sigmf-data"), path("link.csv")).unwrap();
    for name in ["./a.sigmf-data", "a.sigmf-meta", "link.csv"] {
        let outcome = write_path(&path(name), &[1, 2], C16, &guarding(&path("a.sigmf-data")));
        assert_eq!(refused(outcome, &["same file"]).exit_code(), 2);
    }
    assert_eq!((fs::read(path("a.sigmf-data")).unwrap(), files_in(folder.path())), (b"input".to_vec(), 2));
}

#[test]
fn a_missing_folder_is_a_failed_file() {
    let outcome = written("absent/a.csv", &[1, 2], C16);
    assert_eq!(refused(outcome, &["cannot write", "a.csv", "folder"]).exit_code(), 1);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mode = |name: &str| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::write(path("plain"), "").unwrap();
    AtomicFile::save(&path("target"), "earlier").unwrap();
    assert_eq!(mode("target"), mode("plain"));
    fs::set_permissions(path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("target", path("link")).unwrap();
    AtomicFile::save(&path("link"), "later").unwrap();
    assert!(path("link").is_symlink());
    assert_eq!((fs::read(path("target")).unwrap(), mode("target")), (b"later".to_vec(), 0o640));
}

#[cfg(target_os = "linux")]
mod pipes {
    use std::io::{ErrorKind, Read};
    use std::os::fd::AsRawFd;
    use std::path::PathBuf;

    use fftsmith_signals::Format;

    use crate::*;

    fn path_of(pipe: &impl AsRawFd) -> PathBuf {
        format!("/proc/self/fd/{}", pipe.as_raw_fd()).into()
    }

    #[test]
    fn a_pipe_gets_the_same_bytes_as_a_file() {
        for name in ["samples.csv", "samples.wav", "samples.npy", "samples.sigmf", "samples.cs16"] {
            let (mut reader, writer) = std::io::pipe().unwrap();
            let options =
                WriteOptions { format: Format::of_path(Path::new(name)), ..WriteOptions::default() };
            write_path(&path_of(&writer), &[3, -4], C16, &options).unwrap();
            drop(writer);
            let mut bytes = Vec::new();
            reader.read_to_end(&mut bytes).unwrap();
            assert_eq!(read(name, &bytes, C16).unwrap(), [3, -4]);
            // An archive holds its own name.
            assert!(name.ends_with("sigmf") || bytes == written(name, &[3, -4], C16).unwrap(), "{name}");
        }
    }

    #[test]
    fn a_closed_pipe_is_an_error() {
        let (reader, pipe) = std::io::pipe().unwrap();
        let mut writer = Writer::create(&path_of(&pipe), C16, &WriteOptions::default()).unwrap();
        drop(reader);
        writer.write(&[3, -4]).unwrap();
        assert_eq!(refused(writer.finish(), &["stopped"]).io_kind(), Some(ErrorKind::BrokenPipe));
    }

    #[test]
    fn a_full_disk_is_an_error() {
        let outcome = write_path(Path::new("/dev/full"), &[3, -4], C16, &WriteOptions::default());
        assert_eq!(refused(outcome, &["cannot write", "free some space"]).exit_code(), 1);
    }
}
