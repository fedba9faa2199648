//! Recalling the decisions behind a state of a sparse dynamic program.

/// The decisions behind all states, as a tree. A state holds the [`Backpointer`] of its last one.
#[derive(Default)]
pub(super) struct Backpointers(Vec<(Backpointer, u32)>);

/// A place in a [`Backpointers`]. The default is the empty set of decisions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Backpointer(u32);

impl Backpointers {
    pub(super) fn extend(&mut self, from: Backpointer, item: usize) -> Backpointer {
        self.0.push((from, item as u32));
        Backpointer(self.0.len() as u32)
    }

    /// The items chosen up to `pointer`, last first.
    pub(super) fn items(&self, pointer: Backpointer) -> impl Iterator<Item = usize> {
        let entry = |pointer: Backpointer| pointer.0.checked_sub(1).map(|index| self.0[index as usize]);
        std::iter::successors(entry(pointer), move |&(previous, _)| entry(previous)).map(|(_, item)| item as usize)
    }

    /// Its memory after so many `more` decisions.
    pub(super) fn bytes_after(&self, more: usize) -> usize {
        let entries = self.0.len() + more;
        // Past what a pointer can address, no limit is large enough.
        if entries >= u32::MAX as usize {
            return usize::MAX;
        }
        // The capacity doubles whenever it is used up.
        entries.next_power_of_two() * size_of::<(Backpointer, u32)>()
    }

    /// The memory needed for a stage that starts from `states` and may double them.
    pub(super) fn bytes_for_stage<S>(&self, states: &[S]) -> usize {
        self.bytes_after(states.len()).saturating_add(4 * size_of_val(states))
    }
}
