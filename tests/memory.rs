//! `exact` keeps within its memory limit. An allocator counts the bytes, so nothing here depends on the clock.
#![expect(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use wldmt::{Algorithm, Amount, DurationFn, Instance, Job, Maintenance, Options, Recurrence, Status, solve};

thread_local! {
    /// The bytes that this thread holds, and the most that it has held.
    static BYTES: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
}

fn count(change: isize) {
    let (held, peak) = BYTES.get();
    BYTES.set((held + change, peak.max(held + change)));
}

struct Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The sorted copy of the jobs and the schedule are outside the limit, and so is the sort itself.
const UNCOUNTED_BYTES_PER_JOB: usize = 32;
const SORT_BYTES_PER_JOB: usize = 56;
/// A loop of short steps may go a little way between two looks at the limit.
const UNCOUNTED_BYTES: usize = 128 << 10;

/// `n` jobs with times from `job`, which gets two numbers from 0 to 1. The maintenance starts at half of their total.
fn instance(n: usize, job: fn(f64, f64) -> (f64, f64), formula: &str) -> Instance {
    let mut state = 2016_u64;
    let mut draw = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    };
    let whole = |value: f64| Amount::from_f64(value.ceil()).unwrap();
    let jobs = Vec::from_iter((0..n).map(|_| job(draw(), draw())).map(|(p, w)| Job::new(whole(p), whole(w))));
    let total: f64 = jobs.iter().map(|job| job.p.to_f64()).sum();
    let start = (total / 2.0).ceil();
    let formula = formula.replace('S', &start.to_string()).replace('P', &total.to_string());
    Instance::new(jobs, whole(start), DurationFn::formula(&formula).unwrap()).unwrap()
}

/// The jobs of `one`, with a maintenance that repeats.
fn repeating(one: &Instance, start: u32, latest_start: u32) -> Instance {
    let maintenance = Maintenance::with_window(start, latest_start, one.duration().clone());
    Instance::with_calendar(one.jobs().to_vec(), vec![maintenance], Recurrence::Repeat).unwrap()
}

#[test]
fn exact_stops_within_its_memory_limit_with_a_schedule_and_a_bound() {
    let kinds = [
        ("a subset sum", instance(90, |u, _| (1e10 * u, 1e10 * u), "S/20 + l/2")),
        ("tied prefixes", instance(30_000, |u, _| (100.0 * u, 100.0 * u), "l - S + S*P/(P - l)")),
        ("nearly tied ratios", instance(5000, |u, v| (1e4 * u, 622.0 * (1e4 * u).ceil() + v), "30 + l/10")),
        ("nearly equal times", instance(60, |u, _| (1e8 + 1e6 * u, 1.0), "S/20 + l/2")),
        ("a count", instance(20_000, |u, _| (1e7 * u, 1e7 * u + 1e6), "S/20")),
        ("weights in steps", instance(1000, |u, _| (1e6 * u, 3.0 * (1e6 * u / 3.0).ceil()), "S/20")),
        ("fixed periods", repeating(&instance(60, |u, _| (50.0 * u, 1.0), "7"), 70, 70)),
        ("many starts", repeating(&instance(40, |u, v| (50.0 * u, 10.0 * v), "5 + sqrt(l)"), 0, 170)),
        ("many steps", repeating(&instance(40, |u, v| (1e6 * u, 10.0 * v), "9"), 3_000_000, 3_000_000)),
    ];
    for (kind, instance) in kinds {
        let mut stops = 0;
        for kilobytes in [300, 1000, 3000, 10_000] {
            let mut options = Options::default();
            (options.memory_limit, options.parallel) = (kilobytes << 10, false);
            BYTES.set((0, 0));
            let solution = solve(&instance, Algorithm::Exact, &options).unwrap();
            let (peak, n) = (BYTES.get().1 as usize, instance.jobs().len());
            let allowed = (options.memory_limit + UNCOUNTED_BYTES_PER_JOB * n).max(SORT_BYTES_PER_JOB * n);
            assert!(peak <= allowed + UNCOUNTED_BYTES, "{kind}: {peak} bytes under a limit of {kilobytes} kB");
            assert!(solution.objective().is_some_and(|cost| cost >= solution.lower_bound), "{kind}");
            stops += usize::from(solution.status == Status::OutOfMemory);
        }
        assert!(stops > 0, "{kind} never met the limit");
    }
}
