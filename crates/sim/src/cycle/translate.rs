//! Turns a run of scheduled blocks into a Cranelift function, whose one argument is the address of the state.

use std::collections::HashMap;
use std::ops::Range;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::arithmetic::{compute, container};
use super::lower::{LoweredNode, NodeId, NodeKind, Update};
use super::schedule::{Schedule, Task};
use super::state::StateSlot;

/// About as many as the processor has registers. Holding an older value would spill it, which costs more than a load.
const RECENT_LOADS: usize = 16;

pub(super) struct ValueSource<'a> {
    pub nodes: &'a [LoweredNode],
    pub updates: &'a [Update],
    pub wraps: Vec<bool>,
    pub schedule: Schedule,
}

impl ValueSource<'_> {
    pub fn function(&self, blocks: Range<usize>, isa: &dyn TargetIsa) -> Function {
        let mut function = Function::new();
        function.signature = Signature::new(isa.default_call_conv());
        function.signature.params.push(AbiParam::new(isa.pointer_type()));
        let mut context = FunctionBuilderContext::new();
        let mut b = FunctionBuilder::new(&mut function, &mut context);
        let entry = b.create_block();
        b.append_block_params_for_function_params(entry);
        b.switch_to_block(entry);
        let state = b.block_params(entry)[0];

        let mut translator =
            Translator { source: self, b, state, block: 0, values: HashMap::new(), recent: Vec::new() };
        blocks.for_each(|block| translator.block(block));
        let mut b = translator.b;
        b.ins().return_(&[]);
        b.seal_all_blocks();
        b.finalize(isa.frontend_config());
        function
    }
}

struct Translator<'a> {
    source: &'a ValueSource<'a>,
    b: FunctionBuilder<'a>,
    state: Value,
    block: usize,
    /// What the present block has evaluated.
    values: HashMap<NodeId, Value>,
    /// The values last fetched from memory, newest first.
    recent: Vec<(NodeId, Value)>,
}

impl Translator<'_> {
    fn block(&mut self, index: usize) {
        let block = &self.source.schedule.blocks[index];
        self.block = index;
        self.values.clear();
        self.recent.clear();
        let after = block.enable.map(|enable| {
            let enable = self.value(enable);
            let [body, after] = [(); 2].map(|()| self.b.create_block());
            self.b.ins().brif(enable, body, &[], after, &[]);
            self.b.switch_to_block(body);
            after
        });
        block.steps.iter().for_each(|&step| self.step(step));
        if let Some(after) = after {
            self.b.ins().jump(after, &[]);
            self.b.switch_to_block(after);
        }
    }

    fn step(&mut self, step: Task) {
        match step {
            Task::Evaluate(node) => {
                let value = self.evaluate(node);
                self.values.insert(node, value);
                if let Some((_, place)) = self.source.schedule.handed_on[node] {
                    self.store(place, None, value);
                }
            }
            Task::Update(update) => {
                let update = &self.source.updates[update];
                let value = self.value(update.operands[0]);
                self.store(update.place, update.operands.get(1), value);
            }
        }
    }

    fn value(&mut self, node: NodeId) -> Value {
        if let Some(&value) = self.values.get(&node) {
            return value;
        }
        let value = match self.recent.iter().position(|&(other, _)| other == node) {
            Some(position) => self.recent.remove(position).1,
            None => match self.source.schedule.handed_on[node] {
                Some((block, place)) if block < self.block => self.load(place, None),
                _ => self.evaluate(node),
            },
        };
        self.recent.insert(0, (node, value));
        self.recent.truncate(RECENT_LOADS);
        value
    }

    fn evaluate(&mut self, id: NodeId) -> Value {
        let nodes = self.source.nodes;
        let node = &nodes[id];
        match &node.kind {
            NodeKind::Read(place) => self.load(*place, node.operands.first()),
            NodeKind::Compute(op) => {
                let operands: Vec<_> =
                    node.operands.iter().map(|&operand| (self.value(operand), nodes[operand].word)).collect();
                compute(&mut self.b, op, node.word, &operands, self.source.wraps[id])
            }
        }
    }

    fn load(&mut self, place: StateSlot, address: Option<&NodeId>) -> Value {
        let (base, offset) = self.locate(place, address);
        let flags = MemFlagsData::new().with_notrap();
        match place.entry_bytes() {
            4 if place.word.signed => self.b.ins().sload32(flags, base, offset),
            4 => self.b.ins().uload32(flags, base, offset),
            _ => self.b.ins().load(container(place.word), flags, base, offset),
        }
    }

    fn store(&mut self, place: StateSlot, address: Option<&NodeId>, value: Value) {
        let (base, offset) = self.locate(place, address);
        let flags = MemFlagsData::new().with_notrap();
        match place.entry_bytes() {
            4 => self.b.ins().istore32(flags, value, base, offset),
            _ => self.b.ins().store(flags, value, base, offset),
        };
    }

    /// Every access goes through here, and the mask keeps it inside its place whatever the address holds.
    fn locate(&mut self, place: StateSlot, address: Option<&NodeId>) -> (Value, i32) {
        let offset = i32::try_from(place.offset).expect("a larger state is refused");
        let Some(&address) = address else { return (self.state, offset) };
        let address = self.value(address);
        let mask = self.b.ins().iconst(I64, place.entries as i64 - 1);
        let entry = self.b.ins().band(address, mask);
        let distance = self.b.ins().imul_imm_u(entry, place.stride as i64);
        (self.b.ins().iadd(self.state, distance), offset)
    }
}
