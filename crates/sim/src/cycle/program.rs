//! Machine code for a set of updates: compiling it, running it and freeing it.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rayon::prelude::*;

use super::Error;
use super::lower::{LoweredNode, Update};
use super::schedule::Schedule;
use super::state::StateLayout;
use super::translate::ValueSource;
use super::wrapping::nodes_to_wrap;

/// Compiled code reaches the state by signed 32-bit offsets.
pub(super) const MOST_STATE_BYTES: usize = i32::MAX as usize;

/// How compile time is traded for speed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// Register allocation takes more than linear time in a function's length.
    pub steps_per_function: usize,
    /// Longer programs are compiled as quickly as possible.
    pub most_optimised_steps: usize,
    /// These take about as long as a compilation.
    pub edges_before_specializing: u64,
    /// The most edges that the control may take to come round, if it is to be replayed.
    pub longest_cycle: usize,
}

impl Effort {
    pub const DEFAULT: Effort = Effort {
        steps_per_function: 2048,
        most_optimised_steps: 20_000,
        edges_before_specializing: 1 << 15,
        longest_cycle: 1 << 14,
    };
}

type Entry = unsafe extern "C" fn(state: *mut u8);

pub(super) struct Program {
    /// Owns the code. It is `None` only while being dropped.
    module: Option<Box<JITModule>>,
    entries: Vec<Entry>,
    state_bytes: usize,
}

impl Program {
    /// Adds the places that it needs for intermediate values to the layout.
    pub fn compile(
        nodes: &[LoweredNode],
        updates: &[Update],
        layout: &mut StateLayout,
        effort: Effort,
    ) -> Result<Self, Error> {
        let schedule = Schedule::new(nodes, updates, layout, effort.steps_per_function);
        let state_bytes = layout.bytes;
        if state_bytes > MOST_STATE_BYTES {
            return Err(Error::TooLarge { bytes: state_bytes });
        }

        let mut functions = Vec::<std::ops::Range<usize>>::new();
        let (mut all_steps, mut room) = (0, 0);
        for (index, block) in schedule.blocks.iter().enumerate() {
            match functions.last_mut() {
                None if block.steps.is_empty() => {}
                Some(function) if block.steps.len() <= room => function.end += 1,
                _ => {
                    functions.push(index..index + 1);
                    room = effort.steps_per_function;
                }
            }
            room -= block.steps.len();
            all_steps += block.steps.len();
        }

        let isa = host(all_steps <= effort.most_optimised_steps)?;
        let source = ValueSource { nodes, updates, wraps: nodes_to_wrap(nodes, updates), schedule };
        let compile = |blocks| {
            let mut context = Context::for_function(source.function(blocks, &*isa));
            let code =
                context.compile(&*isa, &mut ControlPlane::default()).map_err(|error| failed(error.inner))?;
            assert!(code.buffer.relocs().is_empty(), "the code refers to nothing but its argument");
            let (bytes, alignment) = (code.code_buffer().to_vec(), code.buffer.alignment);
            Ok((context.func.signature.clone(), u64::from(alignment), bytes))
        };
        let compiled = functions.into_par_iter().map(compile).collect::<Result<Vec<_>, Error>>()?;

        let module = Box::new(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));
        let mut program = Self { module: None, entries: Vec::new(), state_bytes };
        let module = program.module.insert(module);
        let mut ids = Vec::new();
        for (signature, alignment, bytes) in compiled {
            let id = module.declare_anonymous_function(&signature).map_err(failed)?;
            module.define_function_bytes(id, alignment, &bytes, &[]).map_err(failed)?;
            ids.push(id);
        }
        module.finalize_definitions().map_err(failed)?;
        for id in ids {
            let address = module.get_finalized_function(id);
            #[allow(unsafe_code)]
            // SAFETY: the function is finalized, and takes one pointer in the host's C calling convention.
            program.entries.push(unsafe { std::mem::transmute::<*const u8, Entry>(address) });
        }
        Ok(program)
    }

    #[inline]
    pub fn run(&self, state: &mut [u8]) {
        assert!(state.len() >= self.state_bytes, "the state belongs to another program");
        for entry in &self.entries {
            #[allow(unsafe_code)]
            // SAFETY: the code lives as long as `self`. It touches only places of the layout, with every address
            // masked to its place, and the layout ends within `state_bytes`. It assumes no alignment.
            unsafe {
                entry(state.as_mut_ptr());
            }
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            #[allow(unsafe_code)]
            // SAFETY: the only pointers into the code are in `entries`, and nothing can call them any more.
            unsafe {
                module.free_memory();
            }
        }
    }
}

fn host(optimise: bool) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if optimise { "speed" } else { "none" }),
        ("regalloc_algorithm", if optimise { "backtracking" } else { "single_pass" }),
        ("enable_verifier", if cfg!(test) { "true" } else { "false" }),
        // A frame of spilled values may span several pages, and must not step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(failed)?;
    }
    let isa =
        cranelift_native::builder().map_err(failed)?.finish(settings::Flags::new(flags)).map_err(failed)?;
    if isa.pointer_bits() == 64 { Ok(isa) } else { Err(failed("it needs a 64-bit processor")) }
}

fn failed(reason: impl ToString) -> Error {
    Error::Compiler(reason.to_string())
}
