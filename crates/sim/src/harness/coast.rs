//! The middle of a frame in an unbroken stream, where each cycle is like the last but for its samples.
//!
//! Such a cycle keeps every rule if the other outputs stand as they did. So those are only compared, which takes a fraction
//! of the time. The first cycle on which one moves is left to the full checks.

use super::source::Source;
use super::{Fault, Harness, Observer, Traffic};

impl<O: Observer> Harness<'_, O> {
    /// Whether the ports and the traffic are such that one cycle can be like the last.
    pub(super) fn can_coast(&self) -> bool {
        self.traffic == Traffic::default()
            && self.sink.status.is_none()
            && self.sink.port.user.is_none()
            && matches!(&self.inputs[..], [port] if port.user.is_none())
    }

    /// Follows a cycle on which both sides moved a beat. Stops before either's last beat of a frame, or at `deadline`.
    pub(super) fn coast(&mut self, source: &mut Source, beats: usize, deadline: u64) -> Result<(), Fault> {
        let most = source.plain_beats(beats).min(self.sink.plain_beats());
        let most = most.min(usize::try_from(deadline - self.cycle).unwrap_or(usize::MAX));
        if most == 0 {
            return Ok(());
        }
        let (input, output) = (self.inputs[0], self.sink.port);
        let high = input.ready.into_iter().chain([output.valid]).map(|port| ((port, 0), 1));
        let low = self.tlast_errors.iter().copied().chain(self.rate_error).chain(output.last);
        let low = low.map(|port| (port, 0)).chain(self.sink.overflow).map(|field| (field, 0));
        let exponent = self.sink.exponent.zip(self.sink.frame_exponent.map(i64::from));
        let standing = high.chain(low).chain(exponent);
        if standing.clone().any(|((port, field), value)| self.simulator.get(port, field) != value) {
            return Ok(());
        }
        let standing: Vec<_> =
            standing.map(|((port, field), value)| (self.simulator.fields(port)[field], value)).collect();
        let [to, from] = [input.data, output.data].map(|port| self.simulator.fields(port).to_vec());

        let (simulator, results, mut count) = (&mut self.simulator, &mut self.sink.capture.words, 0);
        for words in source.rest().chunks_exact(to.len()).take(most) {
            if standing.iter().any(|(field, value)| field.read(simulator.state()) != *value) {
                break;
            }
            for (field, word) in to.iter().zip(words) {
                field.write(simulator.state(), word + source.offset);
            }
            self.observer.observe(simulator, false)?;
            results.extend(from.iter().map(|field| field.read(simulator.state())));
            simulator.tick();
            count += 1;
        }
        self.cycle += count as u64;
        self.last_movement = self.cycle - 1;
        (source.beat, source.sent) = (source.beat + count, source.sent + count);
        self.sink.count_in(count, self.last_movement);
        Ok(())
    }
}
