//! Merging two sorted lists of states, as each stage of a sparse dynamic program does.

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
