//! The real simulators on small designs.

mod common;

use std::fs;

use common::{AWKWARD, design, message, ok};
use fftsmith_tools::{Bench, Design, Error, Runner, Simulator, Target};

/// Squares from a ROM, summed through a RAM that has no initial value. `logic` is no keyword in Verilog-2005.
const SQUARES: &str = "
module squares(input clk, input clear, input [4:0] n, output reg [11:0] sum, output reg [31:0] unset);
  reg [9:0] rom [0:31];
  reg [9:0] ram [0:31];
  reg [9:0] logic;
  integer i;
  initial for (i = 0; i < 32; i = i + 1) rom[i] = i * i;
  always @(posedge clk) begin
    ram[n] <= rom[n];
    logic <= ram[n];
    sum <= clear ? 12'd0 : sum + logic;
    if (n == 31) unset <= unset + 1;
  end
endmodule";

const BENCH: Bench = Bench {
    top: "bench",
    files: &[
        ("n.hex", "03\n04\n0c\n"),
        (
            "bench.v",
            r#"`timescale 1ns/1ps
            module bench;
              reg clk = 0, clear = 1;
              reg [4:0] n = 0, inputs [0:2];
              wire [11:0] sum;
              wire [31:0] unset;
              integer i;
              squares core(.clk(clk), .clear(clear), .n(n), .sum(sum), .unset(unset));
              initial begin
                $readmemh("n.hex", inputs);
                for (i = 0; i < 7; i = i + 1) begin
                  n = inputs[i % 3];
                  clear = i < 4;
                  #1 clk = 1;
                  #1 clk = 0;
                  if (!clear) $display("%0d", sum);
                end
                if (unset == 0) $display("zero");
                else if (unset != 0) $display("random");
                else $display("undefined");
                $finish;
              end
            endmodule"#,
        ),
    ],
};

/// Runs with awkward names for the core's folder, its files and the temporary folder.
fn simulate(simulator: Simulator, gate_level: bool) -> String {
    let root = tempfile::tempdir().unwrap();
    let [core, temporary] = ["core", "tmp"].map(|name| root.path().join(AWKWARD).join(name));
    let files = ["-a b; c.v", "bench.v", "notes.cpp"];
    fs::create_dir_all(&core).unwrap();
    fs::create_dir_all(&temporary).unwrap();
    for (file, text) in files.iter().zip(["module a; endmodule", SQUARES, "module b; endmodule"]) {
        fs::write(core.join(file), text).unwrap();
    }
    let runner = Runner::default().scratch_in(&temporary);
    let mut design = ok(Design::read(&core, "squares", &files));
    if gate_level {
        design = ok(runner.gate_level(&design, Target::Asic)).design;
    }
    let output = ok(runner.simulate(simulator, &design, &BENCH));
    assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
    output
}

#[test]
fn icarus_returns_what_the_bench_prints() {
    assert_eq!(simulate(Simulator::Icarus, false), "9\n25\n169\nundefined\n");
}

#[test]
fn verilator_starts_from_random_state() {
    assert_eq!(simulate(Simulator::Verilator, false), "9\n25\n169\nrandom\n");
}

#[test]
fn gates_run_under_the_same_bench() {
    assert_eq!(simulate(Simulator::Icarus, true), "9\n25\n169\nrandom\n");
}

#[test]
fn gates_show_what_synthesis_leaves_out() {
    let source = SQUARES.replace(
        "    if (n == 31)",
        "// synthesis translate_off\n if (!clear) sum <= 7;\n// synthesis translate_on\n if (n == 31)",
    );
    let (runner, design) = (Runner::default(), design("squares", &source));
    assert!(ok(runner.simulate(Simulator::Icarus, &design, &BENCH)).starts_with("7\n7\n7\n"));
    let gates = ok(runner.gate_level(&design, Target::Asic)).design;
    assert!(ok(runner.simulate(Simulator::Icarus, &gates, &BENCH)).starts_with("9\n25\n169\n"));
}

#[test]
fn a_syntax_error_names_the_user_s_file_and_line() {
    let broken = design("squares", "module squares;\n  wire = ;\nendmodule");
    for simulator in [Simulator::Icarus, Simulator::Verilator] {
        let text = message(&Runner::default().simulate(simulator, &broken, &BENCH).unwrap_err());
        assert!(text.contains("core.v:2"), "{text}");
    }
}

#[test]
fn a_bench_cannot_write_outside_its_folder() {
    let bench = Bench { top: "bench", files: &[("../bench.v", "")] };
    let error = Runner::default().simulate(Simulator::Icarus, &design("a", ""), &bench).unwrap_err();
    assert!(matches!(error, Error::BenchFile { .. }), "{}", message(&error));
}

/// Verilator 5.006 gets the gates of this design wrong unless one of its optimisations is off.
#[test]
fn gates_under_verilator_match_the_source_under_icarus() {
    let source = "
    module stage #(parameter A = 5) (input clk, input run, input signed [15:0] x, output reg signed [15:0] y);
      reg [15:0] ram [0:(1<<A)-1];
      reg signed [15:0] rom [0:(1<<A)-1];
      integer i;
      initial for (i = 0; i < (1 << A); i = i + 1) rom[i] = i * i * 77 + i * 1234 + 9001;
      reg [A-1:0] count;
      reg full, was_full;
      reg signed [15:0] old, weight, sum;
      reg signed [31:0] product;
      always @(posedge clk) begin
        count <= run ? count + 1'b1 : 0; full <= run & (full | &count); was_full <= full;
        ram[count] <= x; old <= ram[count]; weight <= rom[count];
        sum <= was_full ? old + x : x; product <= sum * weight; y <= product[25:10];
      end
    endmodule
    module chain(input clk, input run, input [15:0] x, output [15:0] y);
      wire [15:0] between;
      stage #(4) first(clk, run, x, between);
      stage #(5) second(clk, run, between, y);
    endmodule";
    let bench = "
    module bench;
      reg clk = 0, run = 0;
      reg [15:0] x = 1;
      wire [15:0] y;
      integer i;
      chain core(clk, run, x, y);
      initial begin
        for (i = 0; i < 520; i = i + 1) begin
          run = i >= 20; x = x * 77 + 3;
          #1 clk = 1;
          #1 clk = 0;
          if (run) $display(y);
        end
        $finish;
      end
    endmodule";
    let bench = Bench { top: "bench", files: &[("bench.v", bench)] };
    let (runner, design) = (Runner::default(), design("chain", source));
    let expected = ok(runner.simulate(Simulator::Icarus, &design, &bench));
    assert_eq!(expected.lines().count(), 500);
    let gates = ok(runner.gate_level(&design, Target::Asic)).design;
    assert!(ok(runner.simulate(Simulator::Verilator, &gates, &bench)) == expected, "the outputs differ");
}
