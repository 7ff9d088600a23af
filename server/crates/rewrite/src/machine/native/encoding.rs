//! The few x86-64 instructions that the translator uses, as bytes.

/// A register of the processor, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Gpr(pub(super) u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Gpr(Gpr),
    /// At a base plus a number of bytes.
    At(Gpr, i32),
    /// At a base plus four times an index plus a number of bytes.
    Indexed(Gpr, Gpr, i32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    Bits32,
    Bits64,
}

/// The opcodes that take a register and a place.
#[derive(Clone, Copy)]
pub(super) enum Binary {
    Add = 0x03,
    Compare = 0x3b,
    Store = 0x89,
    Load = 0x8b,
    LoadAddress = 0x8d,
}

/// The operations on a place and a number.
#[derive(Clone, Copy)]
pub(super) enum Immediate {
    Add = 0,
    Subtract = 5,
    Compare = 7,
}

/// The operations on an address that a place holds.
#[derive(Clone, Copy)]
pub(super) enum Indirect {
    Jump = 4,
    Push = 6,
}

/// The last opcode byte of each transfer of control. Comparisons are unsigned.
#[derive(Clone, Copy)]
pub(super) enum Transfer {
    IfBelow = 0x82,
    IfNotBelow = 0x83,
    IfEqual = 0x84,
    IfNotEqual = 0x85,
    IfAbove = 0x87,
    IfNegative = 0x88,
    IfNotNegative = 0x89,
    Jump = 0xe9,
}

/// The end of a transfer whose target is still to be set.
#[must_use]
#[derive(Clone, Copy)]
pub(super) struct Hole(usize);

#[derive(Clone, Default)]
pub(super) struct Code {
    pub(super) bytes: Vec<u8>,
}

impl Code {
    pub(super) fn here(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn binary(&mut self, opcode: Binary, width: Width, gpr: Gpr, place: Place) {
        self.instruction(opcode as u8, width, gpr.0, place);
    }

    pub(super) fn immediate(&mut self, kind: Immediate, width: Width, place: Place, value: u32) {
        debug_assert!(i32::try_from(value).is_ok(), "it would be sign-extended");
        if let Ok(short) = i8::try_from(value) {
            self.instruction(0x83, width, kind as u8, place);
            self.bytes.extend(short.to_le_bytes());
        } else {
            self.instruction(0x81, width, kind as u8, place);
            self.bytes.extend(value.to_le_bytes());
        }
    }

    /// Writes 32 bits.
    pub(super) fn set(&mut self, place: Place, value: u32) {
        self.instruction(0xc7, Width::Bits32, 0, place);
        self.bytes.extend(value.to_le_bytes());
    }

    pub(super) fn shift_left(&mut self, gpr: Gpr, bits: u8) {
        self.instruction(0xc1, Width::Bits64, 4, Place::Gpr(gpr));
        self.bytes.push(bits);
    }

    pub(super) fn indirect(&mut self, kind: Indirect, place: Place) {
        self.instruction(0xff, Width::Bits32, kind as u8, place);
    }

    pub(super) fn pop(&mut self, gpr: Gpr) {
        if gpr.0 >= 8 {
            self.bytes.push(0x41);
        }
        self.bytes.push(0x58 | gpr.0 & 7);
    }

    pub(super) fn ret(&mut self) {
        self.bytes.push(0xc3);
    }

    /// Pads with traps, so that the code `ahead` bytes on starts a cache line.
    pub(super) fn align(&mut self, ahead: usize) {
        let end = (self.here() + ahead).next_multiple_of(64) - ahead;
        self.bytes.resize(end, 0xcc);
    }

    pub(super) fn transfer(&mut self, kind: Transfer) -> Hole {
        if !matches!(kind, Transfer::Jump) {
            self.bytes.push(0x0f);
        }
        self.bytes.extend([kind as u8, 0, 0, 0, 0]);
        Hole(self.here())
    }

    pub(super) fn transfer_to(&mut self, kind: Transfer, target: usize) {
        let hole = self.transfer(kind);
        self.fill(hole, target);
    }

    pub(super) fn fill(&mut self, Hole(end): Hole, target: usize) {
        let distance = target.wrapping_sub(end) as u32;
        self.bytes[end - 4..end].copy_from_slice(&distance.to_le_bytes());
    }

    /// Makes the transfer lead to the code that comes next.
    pub(super) fn land(&mut self, hole: Hole) {
        self.fill(hole, self.here());
    }

    /// A REX prefix if one is needed, the opcode, and the ModR/M byte with all that it asks for.
    fn instruction(&mut self, opcode: u8, width: Width, field: u8, place: Place) {
        let (base, index, offset) = match place {
            Place::Gpr(Gpr(base)) => (base, None, None),
            Place::At(Gpr(base), offset) => (base, None, Some(offset)),
            Place::Indexed(Gpr(base), Gpr(index), offset) => (base, Some(index), Some(offset)),
        };
        let is_wide = u8::from(width == Width::Bits64);
        let rex = is_wide << 3 | (field >> 3) << 2 | (index.unwrap_or(0) >> 3) << 1 | base >> 3;
        if rex != 0 {
            self.bytes.push(0x40 | rex);
        }
        let (mode, offset_bytes) = match offset {
            None => (3, 0),
            Some(-128..128) => (1, 1),
            Some(_) => (2, 4),
        };
        // The number 4 in place of the base announces a SIB byte, and in place of the index, none.
        let has_sib = offset.is_some() && (index.is_some() || base & 7 == 4);
        let operand = if has_sib { 4 } else { base & 7 };
        self.bytes
            .extend([opcode, mode << 6 | (field & 7) << 3 | operand]);
        if has_sib {
            self.bytes
                .push(2 << 6 | (index.unwrap_or(4) & 7) << 3 | base & 7);
        }
        let offset = offset.unwrap_or(0).to_le_bytes();
        self.bytes.extend(&offset[..offset_bytes]);
    }
}
