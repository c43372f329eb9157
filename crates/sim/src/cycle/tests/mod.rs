mod interpreter;
mod long_runs;
#[path = "../../../../../tests/random_specs.rs"]
mod random_specs;
mod sketch;
mod waveform;

use fastrand::Rng;
use fftsmith_netlist::{CellOp, Direction, Netlist, Ram, Storage, Word};

use super::{Effort, Error, PowerUp, Simulator};
use interpreter::Interpreter;
use sketch::{Sketch, random_netlist, random_value};

/// Gives both the same random inputs and reset, and returns the reset.
fn drive(netlist: &Netlist, simulator: &mut Simulator, oracle: &mut Interpreter, random: &mut Rng) -> bool {
    let mut values = Vec::new();
    for field in &netlist.port("in").unwrap().fields {
        // The bits above the word are noise, which the port must ignore.
        let word = netlist.graph[field.cell].word;
        let value = (random_value(random, word) ^ random.i128(..) << word.bits) as i64;
        oracle.set(field.cell, value);
        values.push(value);
    }
    simulator.set_all(simulator.port("in").unwrap(), &values);
    let in_reset = random.u8(..16) == 0;
    simulator.set_reset(in_reset);
    in_reset
}

fn outputs(simulator: &Simulator) -> Vec<i64> {
    let mut values = Vec::new();
    simulator.get_all(simulator.port("out").unwrap(), &mut values);
    values
}

fn assert_matches_the_interpreter(seeds: std::ops::Range<u64>, effort: impl Fn(u64) -> Effort) {
    for seed in seeds {
        let netlist = random_netlist(seed);
        let mut simulator = Simulator::compile(&netlist, PowerUp::Zero, effort(seed)).unwrap();
        let mut oracle = Interpreter::new(&netlist);
        let mut random = Rng::with_seed(seed);
        for cycle in 0..60 {
            let in_reset = drive(&netlist, &mut simulator, &mut oracle, &mut random);
            for (field, value) in netlist.port("out").unwrap().fields.iter().zip(outputs(&simulator)) {
                assert_eq!(
                    value,
                    oracle.get(field.cell) as i64,
                    "seed {seed}, cycle {cycle}, {:?}",
                    field.cell
                );
            }
            simulator.tick();
            oracle.tick(in_reset);
        }
    }
}

#[test]
fn optimised_code_matches_the_interpreter() {
    assert_matches_the_interpreter(0..300, |_| Effort::DEFAULT);
}

#[test]
fn quickly_compiled_code_matches_the_interpreter() {
    assert_matches_the_interpreter(1000..1200, |_| Effort { most_optimised_steps: 0, ..Effort::DEFAULT });
}

#[test]
fn code_split_into_many_functions_matches_the_interpreter() {
    assert_matches_the_interpreter(2000..2150, |seed| Effort {
        steps_per_function: 1 + seed as usize % 23,
        most_optimised_steps: if seed % 3 == 0 { usize::MAX } else { 0 },
        ..Effort::DEFAULT
    });
}

#[test]
fn registers_swap_and_a_reset_overrides_the_enable() {
    let mut sketch = Sketch::new();
    let enable = sketch.input("enable", &[Word::BIT])[0];
    let [a, b] =
        [3, -4].map(|value| sketch.cell(CellOp::Register { reset: Some(value) }, Word::signed(4), &[]));
    sketch.connect(a, &[b, enable]);
    sketch.connect(b, &[a, enable]);
    sketch.port("out", Direction::Output, &[a, b]);

    let mut simulator = Simulator::new(&sketch.netlist).unwrap();
    let enable = simulator.port("enable").unwrap();
    for (in_reset, enabled, expected) in
        [(true, 0, [3, -4]), (false, 1, [-4, 3]), (false, 0, [-4, 3]), (true, 0, [3, -4])]
    {
        simulator.set_reset(in_reset);
        simulator.set(enable, 0, enabled);
        simulator.tick();
        assert_eq!(outputs(&simulator), expected);
    }
}

#[test]
fn an_enable_that_clears_itself_holds_for_the_whole_edge() {
    let mut sketch = Sketch::new();
    let zero = sketch.cell(CellOp::Const(0), Word::BIT, &[]);
    let registers = [(); 3].map(|()| sketch.cell(CellOp::Register { reset: Some(1) }, Word::BIT, &[]));
    for register in registers {
        sketch.connect(register, &[zero, registers[1]]);
    }
    sketch.port("out", Direction::Output, &registers);

    let one_step_each = Effort { steps_per_function: 1, ..Effort::DEFAULT };
    let mut simulator = Simulator::compile(&sketch.netlist, PowerUp::Zero, one_step_each).unwrap();
    for in_reset in [true, false] {
        simulator.set_reset(in_reset);
        simulator.tick();
        assert_eq!(outputs(&simulator), [i64::from(in_reset); 3]);
    }
}

/// Shows a register, a delay of five and a RAM that is read and written at one address, all fed by one input.
fn stores(ram_depth: usize) -> Netlist {
    let word = Word::signed(30);
    let mut sketch = Sketch::new();
    let data = sketch.input("in", &[word])[0];
    let on = sketch.cell(CellOp::Const(1), Word::BIT, &[]);
    let address = sketch.cell(CellOp::Const(-1), Word::index(ram_depth), &[]);
    let register = sketch.cell(CellOp::Register { reset: None }, word, &[data]);
    let delay = sketch.cell(CellOp::ShiftRegister { depth: 5 }, word, &[data, on]);
    let ram = Ram { depth: ram_depth, fields: vec![word], storage: Storage::Any, reads_while_writing: true };
    let ram = sketch.cell(CellOp::Ram(ram), Word::BIT, &[address, on, address, on, data]);
    let read = sketch.cell(CellOp::Field(0), word, &[ram]);
    sketch.port("out", Direction::Output, &[register, read, delay]);
    sketch.netlist
}

#[test]
fn garbage_fills_every_store_until_it_is_written() {
    let history = |power_up| {
        let mut simulator = Simulator::with_power_up(&stores(4), power_up).unwrap();
        simulator.set(simulator.port("in").unwrap(), 0, 7);
        [(); 7].map(|()| {
            let before = outputs(&simulator);
            simulator.tick();
            before
        })
    };
    let [zero, garbage, again, other] = [
        PowerUp::Zero,
        PowerUp::Garbage { seed: 1 },
        PowerUp::Garbage { seed: 1 },
        PowerUp::Garbage { seed: 2 },
    ]
    .map(history);
    assert_eq!(garbage, again);
    for cycle in 0..7 {
        for (field, latency) in [1, 2, 5].into_iter().enumerate() {
            let [zero, garbage, other] = [&zero, &garbage, &other].map(|history| history[cycle][field]);
            if cycle >= latency {
                assert_eq!([zero, garbage, other], [7; 3]);
            } else {
                assert!(zero == 0 && garbage != 0 && garbage != other, "cycle {cycle}, field {field}");
                assert!((-1 << 29..1 << 29).contains(&garbage));
            }
        }
    }
}

#[test]
fn what_cannot_be_simulated_is_an_error() {
    for depth in [1 << 29, 1 << 62] {
        assert!(matches!(Simulator::new(&stores(depth)), Err(Error::TooLarge { .. })));
    }

    let mut sketch = Sketch::new();
    let input = sketch.input("in", &[Word::signed(65)]);
    assert!(matches!(Simulator::new(&sketch.netlist), Err(Error::WideField { bits: 65, .. })));
    sketch.port("out", Direction::Output, &input);
    assert!(matches!(Simulator::new(&sketch.netlist), Err(Error::Invalid(_))));
}

#[test]
fn a_simulator_runs_and_ends_on_another_thread() {
    let mut simulator = Simulator::new(&stores(3)).unwrap();
    assert_eq!(simulator.port("absent"), None);
    simulator.set(simulator.port("in").unwrap(), 0, -9);
    let run = move || {
        simulator.tick();
        simulator.get(simulator.port("out").unwrap(), 0)
    };
    assert_eq!(std::thread::spawn(run).join().unwrap(), -9);
}
