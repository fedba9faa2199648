//! The system's allocator, with a plain message in place of an abort when memory runs out.
#![expect(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::io::{Write, stderr};

use super::Exit;

/// The allocator of the command.
pub struct Allocator;

impl Allocator {
    /// Whether the process may take `bytes` more now. Asking takes microseconds, since no page is touched.
    pub fn has_room(bytes: usize) -> bool {
        let Ok(layout) = Layout::array::<u8>(bytes.max(1)) else { return false };
        // SAFETY: the size is not 0, and the block is freed with the layout that it was asked for with.
        unsafe {
            // The compiler would drop an allocation that is not used, and assume that it succeeds.
            let block = black_box(System.alloc(layout));
            if !block.is_null() {
                System.dealloc(block, layout);
            }
            !block.is_null()
        }
    }
}

fn checked(block: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] = b"error: out of memory: this needs more than the process may use\n";
    if block.is_null() {
        // Neither call allocates.
        let _ = stderr().write_all(MESSAGE);
        std::process::exit(Exit::Limit as i32);
    }
    block
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
