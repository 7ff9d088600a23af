//! Owns the generated code: sets Cranelift up, and links the routines to each other.

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Callable;
use super::convention::{Entrance, FUEL, TOP};
use super::translation::Translation;
use crate::machine::Source;
use crate::machine::instructions::RoutineId;
use crate::machine::operations::Routine;
use crate::tags::Word;
use crate::terms::{HeadId, Terms};

/// The address space for code. Once it is used up, further routines stay with the interpreter.
const CODE_BYTES: usize = 16 << 20;
/// A routine with more operations, or more live registers in all, stays with the interpreter.
const MAX_OPERATIONS: usize = 10_000;
const MAX_LIVE_REGISTERS: usize = 200_000;
const MAX_PARAMETERS: usize = 1000;

const SETTINGS: [(&str, &str); 7] = [
    ("opt_level", "speed"),
    ("enable_verifier", "false"),
    ("enable_pinned_reg", "true"),
    ("preserve_frame_pointers", "true"),
    ("unwind_info", "false"),
    ("enable_probestack", "true"),
    ("probestack_strategy", "inline"),
];

pub(super) struct Generator {
    module: ManuallyDrop<JITModule>,
    context: Context,
    builder: FunctionBuilderContext,
    links: Links,
    /// By the number of parameters.
    entrances: FxHashMap<usize, FuncId>,
    /// Set once anything has gone wrong, which leaves declarations without code.
    is_spent: bool,
}

/// How one routine finds another.
pub(super) struct Links {
    /// Those that have code, or are getting it now.
    pub(super) direct: FxHashMap<Routine, FuncId>,
    /// For each head, the code of each of its routines, or 0. Generated code holds the addresses of
    /// these tables.
    applications: Box<[AtomicUsize]>,
    extensions: Box<[AtomicUsize]>,
    pub(super) resumptions: Box<[AtomicUsize]>,
}

impl Links {
    /// `None` for a routine that only the interpreter calls.
    pub(super) fn entry(&self, routine: Routine) -> Option<&AtomicUsize> {
        match routine {
            Routine::Apply(head) => self.applications.get(head.index()),
            Routine::Extend(head, _) => self.extensions.get(head.index()),
            Routine::Resume(head) => self.resumptions.get(head.index()),
            Routine::Template(_) => None,
        }
    }
}

pub(super) fn routine_signature(parameter_count: usize) -> Signature {
    signature(CallConv::Tail, 2 + parameter_count, 3)
}

pub(super) fn signature(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv,
    }
}

impl Generator {
    /// `None` on a processor that is not served, or without memory for code. `heads` is the first
    /// head without equations.
    pub(super) fn new(heads: HeadId) -> Option<Self> {
        if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            return None;
        }
        let mut flags = settings::builder();
        for (name, value) in SETTINGS {
            flags.set(name, value).ok()?;
        }
        let isa = cranelift_native::builder().ok()?;
        let isa = isa.finish(settings::Flags::new(flags)).ok()?;
        let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
        builder.memory_provider(Box::new(
            ArenaMemoryProvider::new_with_size(CODE_BYTES).ok()?,
        ));
        let table = || (0..heads.index()).map(|_| AtomicUsize::new(0)).collect();
        Some(Self {
            module: ManuallyDrop::new(JITModule::new(builder)),
            context: Context::new(),
            builder: FunctionBuilderContext::new(),
            links: Links {
                direct: FxHashMap::default(),
                applications: table(),
                extensions: table(),
                resumptions: table(),
            },
            entrances: FxHashMap::default(),
            is_spent: false,
        })
    }

    /// The code of those routines of the batch that can have any.
    pub(super) fn translate(
        &mut self,
        batch: &[RoutineId],
        routines: &IndexVec<RoutineId, Source>,
        terms: &Terms,
    ) -> Vec<(RoutineId, Callable)> {
        if std::mem::replace(&mut self.is_spent, true) {
            return Vec::new();
        }
        let batch = Vec::from_iter(batch.iter().copied().filter(|&id| is_small(&routines[id])));
        let sources = Vec::from_iter(batch.iter().map(|&id| &routines[id]));
        if self.define(&sources, terms).is_none() {
            return Vec::new();
        }
        self.is_spent = false;
        batch
            .into_iter()
            .zip(sources.into_iter().map(|it| self.publish(it)))
            .collect()
    }

    fn define(&mut self, sources: &[&Source], terms: &Terms) -> Option<()> {
        for source in sources {
            let signature = routine_signature(source.listing.parameter_count);
            let id = self.module.declare_anonymous_function(&signature).ok()?;
            self.links.direct.insert(source.routine, id);
        }
        for source in sources {
            let parameter_count = source.listing.parameter_count;
            self.context.func.signature = routine_signature(parameter_count);
            let builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
            Translation::emit(builder, &mut self.module, &self.links, source, terms);
            self.compile(self.links.direct[&source.routine])?;
            if !self.entrances.contains_key(&parameter_count) {
                let id = self.define_entrance(parameter_count)?;
                self.entrances.insert(parameter_count, id);
            }
        }
        self.module.finalize_definitions().ok()
    }

    fn compile(&mut self, id: FuncId) -> Option<()> {
        self.module.define_function(id, &mut self.context).ok()?;
        self.context.clear();
        Some(())
    }

    /// See [`Entrance`]. Rust expects the register that holds the heap to be preserved.
    fn define_entrance(&mut self, parameter_count: usize) -> Option<FuncId> {
        let own = signature(self.module.isa().default_call_conv(), 4, 1);
        let id = self.module.declare_anonymous_function(&own).ok()?;
        self.context.func.signature = own;
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder);
        let block = builder.create_block();
        builder.append_block_params_for_function_params(block);
        builder.switch_to_block(block);
        let [heap, code, parameters, counters] = builder.block_params(block).try_into().ok()?;
        let (flags, preserved) = (MemFlagsData::trusted(), builder.ins().get_pinned_reg(I64));
        builder.ins().set_pinned_reg(heap);
        let mut arguments =
            Vec::from([TOP, FUEL].map(|it| builder.ins().load(I64, flags, counters, it)));
        for offset in (0..parameter_count).map(|it| (it * size_of::<Word>()) as i32) {
            arguments.push(builder.ins().uload32(flags, parameters, offset));
        }
        let callee = builder.import_signature(routine_signature(parameter_count));
        let call = builder.ins().call_indirect(callee, code, &arguments);
        let [result, top, fuel] = builder.inst_results(call).try_into().ok()?;
        builder.ins().store(flags, top, counters, TOP);
        builder.ins().store(flags, fuel, counters, FUEL);
        builder.ins().set_pinned_reg(preserved);
        builder.ins().return_(&[result]);
        builder.seal_all_blocks();
        builder.finalize(self.module.target_config());
        self.compile(id).map(|()| id)
    }

    #[allow(unsafe_code)]
    fn publish(&self, source: &Source) -> Callable {
        let code = |id| self.module.get_finalized_function(id);
        let address = code(self.links.direct[&source.routine]).expose_provenance();
        if let Some(entry) = self.links.entry(source.routine) {
            entry.store(address, Ordering::Relaxed);
        }
        let entrance = code(self.entrances[&source.listing.parameter_count]);
        Callable {
            // SAFETY: It was defined with this signature, in the system's convention.
            entrance: unsafe { std::mem::transmute::<*const u8, Entrance>(entrance) },
            address,
        }
    }
}

impl Drop for Generator {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        // SAFETY: The module is not used again. No code is running, since running it borrows the
        // owner of this generator, which also holds the only addresses of that code.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}

fn is_small(source: &Source) -> bool {
    let listing = &source.listing;
    let widest = listing.operations.iter().map(|it| it.reads().len()).max();
    listing.operations.len() <= MAX_OPERATIONS
        && listing.parameter_count.max(widest.unwrap_or(0)) <= MAX_PARAMETERS
        && listing.live_after.iter().map(|it| it.len()).sum::<usize>() <= MAX_LIVE_REGISTERS
}
