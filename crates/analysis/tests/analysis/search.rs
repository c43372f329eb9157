use fftsmith_analysis::{Excerpt, Exploration, Goal, Stimulus, analyze, explore};
use fftsmith_graph::{List, Network, Spec};

use crate::{network, spec};

fn search(flags: &str, sqnr_db: f64, max_multipliers: Option<usize>) -> Exploration {
    explore(&spec(flags), Goal { sqnr_db: Some(sqnr_db), sfdr_db: None, max_multipliers }, &[], &|_| {})
        .unwrap()
}

/// Measured from the spec file, on other noise than the search saw.
fn check(flags: &str, found: &Exploration) -> Network {
    let network = Network::new(&toml::from_str::<Spec>(&found.spec_file()).unwrap()).unwrap();
    let analysis =
        analyze(&network, &network.settings(), &Stimulus { seed: 9, ..Stimulus::default() }, &|_, _| {})
            .unwrap();
    let excess = analysis.worst_sqnr_db() - found.goal_sqnr_db.unwrap();
    assert!(found.reached && (0.0..3.0).contains(&excess), "{flags}\n{found}\n{analysis}");
    network
}

#[test]
fn every_kind_of_core_ends_just_above_the_goal_and_cannot_overflow() {
    let kinds = [
        "--size 64 --target ice40",
        "--size 60 --rounding truncate",
        "--size 32 --real --radix 4",
        "--size 16 --convolve --radix 4",
        "--size 8 --convolve --radix 4 --input-width 34",
        "--size 64 --arch iterative",
        "--size 64 --arch iterative --block-float",
        "--size 32 --runtime-size --radix 4",
    ];
    for flags in kinds {
        assert!(check(flags, &search(flags, 55.0, None)).overflow_free(), "{flags}");
    }
}

#[test]
fn what_the_user_fixed_stays() {
    let flags = "--size 64 --radix 2 --twiddle-width 14 --output-width 20";
    let found = search(flags, 60.0, None);
    check(flags, &found);
    let Spec { radix, twiddle_width, output_width, .. } = found.spec;
    assert_eq!((radix, twiddle_width, output_width), (Some(2), Some(List(vec![14])), Some(20)));
    let found = search("--size 64 --radix 4 --shift 3 --guard-bits -2", 60.0, None);
    assert_eq!((found.spec.shift, found.spec.guard_bits), (Some(3), Some(List(vec![-2]))));
}

#[test]
fn an_unreachable_goal_names_what_limits_it() {
    let cases = [
        ("--size 64 --radix 4 --output-width 12", "--output-width 12"),
        ("--size 64 --radix 4 --twiddle-width 8 --guard-bits 2", "--twiddle-width 8"),
        ("--size 64 --radix 4 --input-width 8", "--input-width 8"),
        ("--size 16 --radix 4 --schedule 0,0,0,0", "--schedule 0,0,0,0, with which this input saturates"),
    ];
    for (flags, limit) in cases {
        let found = search(flags, 80.0, None);
        assert!(!found.reached && found.sqnr_db < 80.0, "{found}");
        assert!(found.limited_by.as_ref().unwrap().starts_with(limit), "{:?}", found.limited_by);
    }
    // Eight bits in and every bit out: a signal of 64 × 2^14 / 12 over noise of 1/12, but for the exact bins.
    let best = search("--size 64 --radix 4 --input-width 8", 80.0, None).sqnr_db;
    assert!((60.2..60.7).contains(&best), "{best}");
}

#[test]
fn a_goal_within_the_margin_of_the_limit_is_still_reached() {
    // This output allows 42.14 dB.
    let found = search("--size 64 --radix 4 --output-width 12", 42.0, None);
    assert!(found.reached && found.sqnr_db >= 42.0, "{found}");
}

#[test]
fn a_limit_on_multipliers_is_kept_or_blamed() {
    let multipliers =
        |found: &Exploration| found.trade_off.iter().find(|point| point.chosen).unwrap().cost.multipliers;
    let flags = "--size 64 --radix 4 --target ice40 --input-width 24";
    let free = multipliers(&search(flags, 120.0, None));
    let found = search(flags, 120.0, Some(9));
    assert!(free > 9 && !found.reached && multipliers(&found) <= 9, "{found}");
    assert!(found.limited_by.as_ref().unwrap().starts_with("--max-dsp 9: the goal takes"));
    assert!(search(flags, found.sqnr_db - 1.0, Some(9)).reached);
}

#[test]
fn a_weak_recording_gets_wider_words_and_no_wider_twiddles() {
    let flags = "--size 64 --radix 4";
    let usual = network(flags);
    let mut excerpt = Excerpt::new("weak", &usual, usual.settings()[0]).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    excerpt.feed(&[(0..128 * 64).map(|_| rng.i64(-512..=512)).collect::<Vec<_>>()]);
    let goal = Goal { sqnr_db: Some(50.0), ..Goal::default() };
    let weak = explore(&spec(flags), goal, &[excerpt], &|_| {}).unwrap();
    assert!((50.0..53.0).contains(&weak.sqnr_db), "{weak}");
    let strong = search(flags, 50.0, None);
    // It is five bits below the usual noise. The noise of a twiddle falls with the signal.
    assert!(weak.spec.output_width.unwrap() >= strong.spec.output_width.unwrap() + 4, "{weak}\n{strong}");
    let widest = |found: &Exploration| *found.spec.twiddle_width.as_ref().unwrap().0.iter().max().unwrap();
    assert!(widest(&weak) <= widest(&strong) + 2, "{weak}\n{strong}");
}

#[test]
fn an_sfdr_is_reached_on_other_tones_too_alone_and_beside_an_sqnr() {
    let kinds = [
        "--size 256 --radix 4",
        "--size 60",
        "--size 64 --arch iterative --block-float",
        "--size 16 --convolve --radix 4",
    ];
    for flags in kinds {
        for (sqnr_db, sfdr_db) in [(None, 80.0), (Some(30.0), 80.0), (Some(70.0), 50.0)] {
            let goal = Goal { sqnr_db, sfdr_db: Some(sfdr_db), max_multipliers: None };
            let found = explore(&spec(flags), goal, &[], &|_| {}).unwrap();
            let network = Network::new(&toml::from_str::<Spec>(&found.spec_file()).unwrap()).unwrap();
            let other = Stimulus { seed: 9, ..Stimulus::default() };
            let analysis = analyze(&network, &network.settings(), &other, &|_, _| {}).unwrap();
            let excess = |sfdr: f64, sqnr: f64| (sfdr - sfdr_db).min(sqnr - sqnr_db.unwrap_or(0.0));
            let is_met = excess(analysis.worst_sfdr_db, analysis.sqnr_db) >= 0.0;
            assert!(found.reached && is_met, "{flags}\n{found}\n{analysis}");
            // On the signals that the search saw, the harder goal is only just met, beyond its margin for other tones.
            let margin = if network.config.convolve { 3.0 } else { 1.5 };
            assert!(excess(found.worst_sfdr_db - margin, found.sqnr_db) < 3.5, "{flags}\n{found}");
        }
    }
}

#[test]
fn an_unreachable_sfdr_names_what_limits_it() {
    let goal = Goal { sfdr_db: Some(90.0), ..Goal::default() };
    for limit in ["--output-width 12", "--twiddle-width 10"] {
        let found = explore(&spec(&format!("--size 64 --radix 4 {limit}")), goal, &[], &|_| {}).unwrap();
        assert!(!found.reached && found.worst_sfdr_db < 90.0, "{found}");
        assert!(found.limited_by.as_ref().unwrap().starts_with(limit), "{:?}", found.limited_by);
    }
}
