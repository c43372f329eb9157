//! The report, as a browser lays it out.

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::common::{Run, Sandbox};

/// Loads `page.html` in a wide and a narrow frame, and writes what it finds there into its own body.
const INSPECTOR: &str = include_str!("report/inspector.html");

/// What the inspector saw in each frame.
fn rendered(sandbox: &Sandbox, dark: bool) -> Value {
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let browser = std::env::var_os("CHROMIUM")
        .or_else(|| names.iter().find_map(|name| which::which(name).ok()).map(Into::into))
        .expect("this test needs Chromium: `apt-get install chromium`, or set CHROMIUM to a browser's path");
    sandbox.write("inspector.html", INSPECTOR);
    let mut command = Command::new(browser);
    command
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!dark)))
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    // Chromium's sandbox refuses to start as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&fs::metadata(sandbox.path("inspector.html")).unwrap()) == 0 {
        command.arg("--no-sandbox");
    }
    let output = command.arg(sandbox.path("inspector.html")).output().unwrap();
    let dom = String::from_utf8(output.stdout).unwrap();
    let seen = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let (seen, _) = seen.unwrap_or_else(|| panic!("{dom}\n{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(seen).unwrap()
}

#[test]
fn the_page_shows_the_figures_and_a_hostile_name_stays_text() {
    let sandbox = Sandbox::new();
    let name = if cfg!(unix) { "<img src=x><script>\"'&amp;<!--{{x}}.csv" } else { "'&amp;{{x}}.csv" };
    // A tone in bin 16 of 64.
    sandbox.write(name, "9001,0\n0,9001\n-9001,0\n0,-9001\n".repeat(16) + "77,5\n");
    let mut command = sandbox.command("analyze --size 64 --output-width 16 --report page.html --json");
    let figures = Run::of(command.args(["--input", name])).ends_with(0).json();

    for page in rendered(&sandbox, false).as_array().unwrap() {
        assert!(page["subject"].as_str().unwrap().ends_with(name), "{page}");
        assert_eq!(page["active_elements"], 0);
        assert_eq!(page["figures"][0], format!("{:.2}", figures["sqnr_db"].as_f64().unwrap()));
        assert_eq!(page["figures"][3], format!("{:.2}", figures["worst_sfdr_db"].as_f64().unwrap()));
        assert_eq!(page["stage_rows"], figures["stages"].as_array().unwrap().len());
        assert_eq!((&page["cost_rows"], &page["drawn_traces"]), (&8.into(), &6.into()));
        assert!((page["peak_at"].as_f64().unwrap() - 16.0 / 63.0).abs() < 0.005, "{page}");
        assert_eq!((&page["fits"], &page["is_dark"]), (&true.into(), &false.into()));
    }
}

#[test]
fn a_large_core_makes_a_small_page_that_follows_the_dark_scheme() {
    let sandbox = Sandbox::new();
    sandbox.ok("analyze --size 65536 --bins 49152 --count 1 --report page.html");
    assert!(fs::metadata(sandbox.path("page.html")).unwrap().len() < 100_000);
    for page in rendered(&sandbox, true).as_array().unwrap() {
        assert!((page["peak_at"].as_f64().unwrap() - 0.75).abs() < 0.005, "{page}");
        assert_eq!((&page["fits"], &page["is_dark"]), (&true.into(), &true.into()));
    }
}

#[test]
fn exact_and_tiny_cores_have_pages_without_stray_numbers() {
    let sandbox = Sandbox::new();
    for core in ["--size 2", "--size 3", "--size 8 --real --stimulus square", "--size 16 --modulus 17"] {
        sandbox.ok(&format!("analyze {core} --count 2 --report page.html"));
        let page = sandbox.read("page.html");
        assert!(!page.contains("NaN") && !page.contains("inf"), "{core}");
        assert!(page.contains("Multipliers") && page.trim_end().ends_with("</html>"), "{core}");
    }
}
