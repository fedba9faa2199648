//! What the sparse dynamic programs share: merging two sorted lists of states, and recalling a state's decisions.

/// The decisions behind all states, as a tree. A state holds the [`Mark`] of its last one.
#[derive(Default)]
pub(super) struct Trail(Vec<(Mark, u32)>);

/// A place in a [`Trail`]. The default is the empty set of decisions.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark(u32);

impl Trail {
    pub(super) fn extend(&mut self, from: Mark, item: usize) -> Mark {
        self.0.push((from, item as u32));
        Mark(self.0.len() as u32)
    }

    /// The items chosen up to `mark`, last first.
    pub(super) fn items(&self, mark: Mark) -> impl Iterator<Item = usize> {
        let entry = |mark: Mark| mark.0.checked_sub(1).map(|index| self.0[index as usize]);
        std::iter::successors(entry(mark), move |&(previous, _)| entry(previous)).map(|(_, item)| item as usize)
    }

    /// The memory needed for a stage that starts from `states` and may double them.
    pub(super) fn bytes_for_stage<S>(&self, states: &[S]) -> usize {
        let entries = self.0.len() + states.len();
        // Past what a mark can address, no limit is large enough.
        if entries >= u32::MAX as usize {
            usize::MAX
        } else {
            entries * size_of::<(Mark, u32)>() + 4 * size_of_val(states)
        }
    }
}

/// Visits `left` and `right`, both sorted by `key`, in order. The flag is true for states from `right`.
#[inline]
pub(super) fn merge<S: Copy, K: Ord>(
    mut left: impl Iterator<Item = S>,
    mut right: impl Iterator<Item = S>,
    key: impl Fn(&S) -> K,
    mut visit: impl FnMut(S, bool),
) {
    let (mut a, mut b) = (left.next(), right.next());
    loop {
        let (state, from_right) = match (a, b) {
            (Some(a), Some(b)) if key(&b) < key(&a) => (b, true),
            (Some(a), _) => (a, false),
            (None, Some(b)) => (b, true),
            (None, None) => return,
        };
        if from_right {
            b = right.next()
        } else {
            a = left.next()
        }
        visit(state, from_right);
    }
}
