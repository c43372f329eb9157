//! `graph` and `completions`.

use crate::common::Sandbox;

#[test]
fn the_extension_chooses_the_format() {
    let sandbox = Sandbox::new();
    for (format, part) in [("svg", "</svg>"), ("dot", "digraph"), ("txt", "m_axis_tdata")] {
        sandbox.ok(&format!("graph --size 8 -o g.{format}"));
        let text = sandbox.read(&format!("g.{format}"));
        assert!(text.contains(part), "{text}");
        assert_eq!(
            sandbox.ok(&format!("graph --size 8 -o - --format {format}")).stdout.trim_end(),
            text.trim_end()
        );
    }
}

#[test]
fn the_spec_file_is_not_written_over() {
    let sandbox = Sandbox::new();
    sandbox.write("spec.txt", "size = 8");
    sandbox.run("graph --spec spec.txt -o spec.txt").ends_with(2);
    assert_eq!(sandbox.read("spec.txt"), "size = 8");
}

#[test]
fn completions_know_the_flags() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        sandbox.ok(&format!("completions {shell}")).prints("gate-level").prints("twiddle-width");
    }
}
