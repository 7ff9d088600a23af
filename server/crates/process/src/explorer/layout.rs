//! Where the fields of a state, such as its components, stand in the bits of its key.
//!
//! A field numbers its values as they are met, and gets another bit whenever they outgrow those
//! that it has. The new bit is the first free one of the key, and zero in all older keys, so those
//! stay as they are.

use std::hash::Hash;

use crate::table::Table;

index_vec::define_index_type! {
    /// A value of one field.
    pub(super) struct LocalId = u32;
}

pub(super) struct Layout<Value> {
    fields: Vec<Field<Value>>,
    /// What each bit of a key stands for, after the first.
    pub bits: Vec<Bit>,
}

/// One binary digit of the [`LocalId`] of a field.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    pub field: u32,
    pub weight: u32,
}

struct Field<Value> {
    values: Table<LocalId, Value>,
    /// Where its digits stand in a key, lowest first.
    positions: Vec<u32>,
}

impl<Value: Copy + Hash + Eq> Layout<Value> {
    pub(super) fn new(fields: usize) -> Self {
        let field = |_| Field {
            values: Table::default(),
            positions: Vec::new(),
        };
        Self {
            fields: (0..fields).map(field).collect(),
            bits: Vec::new(),
        }
    }

    /// The number of words in a key.
    pub(super) fn width(&self) -> usize {
        (self.bits.len() + 1).div_ceil(64)
    }

    pub(super) fn intern(&mut self, index: usize, value: Value) -> LocalId {
        let field = &mut self.fields[index];
        let local = field.values.intern(value);
        if local.index() >> field.positions.len() != 0 {
            self.bits.push(Bit {
                field: index as u32,
                weight: local.raw(),
            });
            field.positions.push(self.bits.len() as u32);
        }
        local
    }

    pub(super) fn value(&self, field: usize, local: LocalId) -> Value {
        self.fields[field].values[local]
    }

    /// Flips in `key` those digits of a field that are set in `digits`.
    pub(super) fn flip(&self, field: usize, digits: u32, key: &mut [u64]) {
        for (digit, &position) in self.fields[field].positions.iter().enumerate() {
            key[position as usize / 64] ^= u64::from(digits >> digit & 1) << (position % 64);
        }
    }

    /// The value of a field. The key may be narrower than those that are made now.
    pub(super) fn read(&self, field: usize, key: &[u64]) -> Value {
        let mut local = 0;
        for (digit, &position) in self.fields[field].positions.iter().enumerate() {
            let word = key.get(position as usize / 64).unwrap_or(&0);
            local |= (word >> (position % 64) & 1) << digit;
        }
        self.value(field, LocalId::new(local as usize))
    }

    pub(super) fn bytes(&self) -> usize {
        self.fields.iter().map(|it| it.values.bytes()).sum()
    }
}
