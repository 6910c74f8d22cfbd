//! Changing a table's encoding when its markings have outgrown it.

use super::hash_index::HashIndex;
use super::layout::{Layout, bits};
use super::{SPARSE_ADVANTAGE, Table};
use crate::limits::{Budget, Limited};
use crate::model::{Marking, StateIx};

/// Places that outgrow their fields one by one would cost a repacking each. So once the repackings have copied this
/// many fields, and the table's own several times over, all fields are widened together.
const FIELDS_BEFORE_WIDENING_ALL: u64 = 1 << 22;
const PASSES_BEFORE_WIDENING_ALL: u64 = 4;
const WORK_PER_FIELD: u64 = 2;

impl Table {
    /// Whether the table is sparse although its states have too many marked places for that to pay.
    pub fn should_be_packed(&self) -> bool {
        self.is_sparse() && SPARSE_ADVANTAGE * self.words_per_state() > self.layout.words
    }

    /// Packs every state anew, so that `marking` fits too. Rules must be compiled again.
    pub fn repack(&mut self, marking: &Marking, budget: &Budget) -> Limited<()> {
        self.choose_widths(marking, budget)?;
        let layout = Layout::new(&self.widths);
        let copy = budget.lease(size_of::<u64>() * layout.words * self.len)?;
        budget.count(WORK_PER_FIELD * self.len as u64 * self.widths.len() as u64);
        let mut arena = vec![0; layout.words * self.len];
        for (state, words) in StateIx::all(self.len).zip(arena.chunks_exact_mut(layout.words)) {
            budget.tick_at(state.index())?;
            self.each_marked(state, |place, tokens| {
                let field = layout.fields[place];
                words[field.word] |= tokens << field.shift;
            });
        }
        let capacity = self.index.capacity();
        self.lease.resize(capacity * (size_of::<u64>() * layout.words + HashIndex::BYTES_PER_STATE))?;
        self.layout = layout;
        self.arena = arena;
        self.offsets = None;
        drop(copy);
        self.reindex(capacity, budget)
    }

    fn choose_widths(&mut self, marking: &Marking, budget: &Budget) -> Limited<()> {
        let mut widest_outgrown = 0;
        for (place, &count) in marking.iter_enumerated() {
            self.widths[place] = self.widths[place].max(bits(count));
            if count > self.layout.fields[place].most {
                widest_outgrown = widest_outgrown.max(bits(count));
            }
        }
        let fields = self.len as u64 * self.widths.len() as u64;
        self.repacked += fields;
        let widen_all = self.repacked > FIELDS_BEFORE_WIDENING_ALL + PASSES_BEFORE_WIDENING_ALL * fields;
        let maxima = self.maxima(budget)?;
        for (width, most) in self.widths.iter_mut().zip(maxima) {
            if widen_all && *width > 0 {
                *width = widest_outgrown.max(*width);
            }
            *width = bits(most).max(*width);
        }
        Ok(())
    }
}
