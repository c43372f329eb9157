//! The ports' fields in the state. A bench touches them on every cycle, so all that can be is worked out beforehand.

use fftsmith_netlist::Direction;

use super::state::StateSlot;

/// A port of the simulator that gave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortHandle {
    first_field: u32,
    fields: u32,
    is_input: bool,
}

#[derive(Default)]
pub(super) struct Ports {
    names: Vec<(String, PortHandle)>,
    fields: Vec<Field>,
}

/// A word of at most 64 bits.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    place: StateSlot,
    mask: i64,
    /// The top bit of a signed word, and otherwise zero.
    sign: i64,
}

impl Ports {
    pub fn add(&mut self, name: &str, direction: Direction, places: &[StateSlot]) {
        let (first_field, fields) = (self.fields.len() as u32, places.len() as u32);
        let is_input = direction == Direction::Input;
        self.names.push((name.into(), PortHandle { first_field, fields, is_input }));
        self.fields.extend(places.iter().map(|&place| Field {
            place,
            mask: (u64::MAX >> (64 - place.word.bits)) as i64,
            sign: i64::from(place.word.signed) << (place.word.bits - 1),
        }));
    }

    pub fn find(&self, name: &str) -> Option<PortHandle> {
        self.names.iter().find(|port| port.0 == name).map(|port| port.1)
    }

    pub fn places(&self) -> impl Iterator<Item = StateSlot> {
        self.fields.iter().map(|field| field.place)
    }

    #[inline]
    pub fn fields(&self, port: PortHandle) -> &[Field] {
        &self.fields[port.first_field as usize..][..port.fields as usize]
    }

    #[inline]
    pub fn input_fields(&self, port: PortHandle) -> &[Field] {
        assert!(port.is_input, "{} is an output, and cannot be set", self.name(port));
        self.fields(port)
    }

    #[cold]
    fn name(&self, port: PortHandle) -> &str {
        self.names.iter().find(|named| named.1 == port).map_or("this port", |named| &named.0)
    }
}

impl Field {
    #[inline]
    pub fn read(&self, state: &[u8]) -> i64 {
        self.place.read_narrow(state)
    }

    /// Wraps `value` to the word.
    #[inline]
    pub fn write(&self, state: &mut [u8], value: i64) {
        self.place.write_narrow(state, (value & self.mask ^ self.sign).wrapping_sub(self.sign));
    }
}
