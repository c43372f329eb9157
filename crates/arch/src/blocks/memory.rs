//! RAMs inside the pipeline, and the address and data switching around them.

use fftsmith_netlist::{Builder, Signal};

use crate::stream::named;

/// A write port: where, whether and what. They must go together, and the enable must come from a valid bit.
#[derive(Clone)]
pub struct MemoryPort {
    pub row: Signal,
    pub enable: Signal,
    pub data: Vec<Signal>,
}

/// RAMs side by side that move with the pipeline, and are read in the present segment. What is written on one step
/// can be read from the next.
pub struct Banks<'a> {
    pub name: &'a str,
    pub depth: usize,
    /// Of the fields of a word.
    pub names: &'a [String],
    /// Whether a word may be read on the step on which it is replaced.
    pub reads_while_writing: bool,
}

impl Banks<'_> {
    /// Builds a bank for each write port, and returns what each has in its row of `reads`. It is read only where
    /// it is `wanted`, since a vendor's model reports a collision if an idle read meets the row that is being written.
    pub fn build(
        &self,
        b: &mut Builder,
        ports: &[MemoryPort],
        reads: &[Signal],
        wanted: &[Signal],
    ) -> Vec<Vec<Signal>> {
        let (step, depth) = (b.step(), self.depth.max(2));
        let bank = |(bank, (port, &read)): (usize, (&MemoryPort, &Signal))| {
            let name = if ports.len() == 1 { self.name.into() } else { format!("{}{bank}", self.name) };
            b.block([&name, self.name], format!("A RAM of {depth} words."), |b| {
                let [enable, row] = [(port.enable, "writes"), (port.row, "write_row")]
                    .map(|(signal, name)| b.port(signal, name));
                let data = named(self.names, port.data.iter().copied());
                data.iter().for_each(|&(field, word)| _ = b.port(word, &format!("in_{field}")));
                let (read, enable) = (b.port(read, "read_row"), b.and(enable, step));
                let is_wanted = b.port(wanted[bank], "reads");
                let reads = b.and(is_wanted.timeless(), step);
                let outputs =
                    b.ram("ram", depth, [read, reads], [row, enable], &data, self.reads_while_writing);
                let is_slow = b.ram_is_slow(depth, &data);
                let held = |(output, field): (Signal, &String)| {
                    let (output, name) = (b.at(output, read.time() + 1), format!("out_{field}"));
                    if is_slow { b.register(output, &name) } else { b.port(output, &name) }
                };
                outputs.into_iter().zip(self.names).map(held).collect()
            })
        };
        ports.iter().zip(reads).enumerate().map(bank).collect()
    }
}

/// The bits of `value` in the opposite order.
pub fn reverse(b: &mut Builder, value: Signal) -> Signal {
    let mut bits = b.split(value);
    bits.reverse();
    b.concat(&bits)
}

pub fn reverse_if(b: &mut Builder, condition: Signal, value: Signal) -> Signal {
    let reversed = reverse(b, value);
    b.choose(condition, reversed, value)
}

/// Output `i` is input `i ^ key`, through registered four-way multiplexers.
pub fn crossbar(
    b: &mut Builder,
    key: Signal,
    ports: Vec<Vec<Signal>>,
    names: &[String],
    name: &str,
) -> Vec<Vec<Signal>> {
    b.block([name, "crossbar"], "Output i is input i XOR key.", |b| {
        b.port(key, "key");
        for (port, words) in ports.iter().enumerate().filter(|_| ports.len() > 1) {
            words.iter().zip(names).for_each(|(&word, field)| _ = b.port(word, &format!("in{port}_{field}")));
        }
        switch(b, key, ports, names)
    })
}

fn switch(b: &mut Builder, key: Signal, mut ports: Vec<Vec<Signal>>, names: &[String]) -> Vec<Vec<Signal>> {
    let bits = ports.len().ilog2();
    for low in (0..bits).step_by(2) {
        let count = (bits - low).min(2);
        let digit = b.bits(key, low, count);
        // Four ports that decode the key alike let synthesis share two-way multiplexers, in twice the lookup tables.
        // So two of them take it with its bits crossed, through a delay of their own.
        let crossed = reverse(b, digit);
        let name = if bits > 2 { format!("level{}_crossed_key", low / 2) } else { "crossed_key".into() };
        let digits = [digit, if count == 2 { b.name(crossed, &name) } else { digit }];
        let mut switched = |port: usize, field: usize| {
            let is_crossed = count == 2 && (port >> low & 3).count_ones() == 1;
            let flips = if is_crossed { &[0, 2, 1, 3] } else { &[0, 1, 2, 3][..1 << count] };
            let options: Vec<_> = flips.iter().map(|flip| ports[port ^ flip << low][field]).collect();
            let chosen = b.select(digits[usize::from(is_crossed)], &options);
            let level = if low + count == bits { "out".into() } else { format!("level{}_port", low / 2) };
            b.register(chosen, &format!("{level}{port}_{}", names[field]))
        };
        ports = (0..1 << bits)
            .map(|port| (0..names.len()).map(|field| switched(port, field)).collect())
            .collect();
    }
    ports
}
