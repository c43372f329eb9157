//! `synth`. Place and route is too slow for here.

use crate::common::Sandbox;

#[test]
fn the_target_is_the_cores_own_unless_one_is_given() {
    let sandbox = Sandbox::with_core("--size 2 --input-width 4 --target asic");
    let found = sandbox.ok("synth out --json").says("synthesizing").json();
    assert_eq!(found["target"], "asic");
    // At the least, a sample has to wait for the next.
    assert!(found["ff"].as_u64().unwrap() >= 8 && found["gates"].as_u64().unwrap() > 0, "{found}");
    let run = sandbox.ok("synth out --target ice40 --no-route").prints("LUT").says("generate --target ice40");
    assert!(!run.stdout.contains("MHz"));
}
