//! Sorting that is always optimised.
//!
//! A plain `sort_unstable` or `select_nth_unstable` may be linked to the copy that a dependency has made for the same
//! type, and most dependencies are built unoptimised. A closure of our own makes the copy ours.

#[expect(clippy::unnecessary_sort_by, reason = "see above")]
pub(super) fn sort<T: Ord>(values: &mut [T]) {
    values.sort_unstable_by(|a, b| a.cmp(b));
}

/// The values below the one of that `rank`, that one, and the values above.
pub(super) fn select<T: Ord>(values: &mut [T], rank: usize) -> (&mut [T], &mut T, &mut [T]) {
    values.select_nth_unstable_by(rank, |a, b| a.cmp(b))
}
