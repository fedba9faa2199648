//! Sorting that is always optimised.
//!
//! A plain `sort_unstable` or `select_nth_unstable` may be linked to the copy that a dependency has made for the same
//! type, and most dependencies are built unoptimised. A closure of our own makes the copy ours.

/// Below this many keys, threads cost a sort more than they save.
const PARALLEL_SORT_FROM: usize = 50_000;

#[expect(clippy::unnecessary_sort_by, reason = "see above")]
pub(super) fn sort<T: Ord>(values: &mut [T]) {
    values.sort_unstable_by(|a, b| a.cmp(b));
}

/// The standard sort on each side of the median, which takes half the time of rayon's own.
pub(super) fn sort_on_threads(keys: &mut [u64], parallel: bool) {
    if parallel && keys.len() > PARALLEL_SORT_FROM {
        let (lower, _, upper) = select(keys, keys.len() / 2);
        rayon::join(|| sort_on_threads(lower, true), || sort_on_threads(upper, true));
    } else {
        sort(keys);
    }
}

/// The values below the one of that `rank`, that one, and the values above.
pub(super) fn select<T: Ord>(values: &mut [T], rank: usize) -> (&mut [T], &mut T, &mut [T]) {
    values.select_nth_unstable_by(rank, |a, b| a.cmp(b))
}
