//! The system's allocator, with a plain message in place of an abort when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};

use super::Exit;

/// The allocator of the command.
pub struct Allocator;

fn checked(block: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] = b"error: out of memory: this needs more than the process may use\n";
    if block.is_null() {
        // SAFETY: the pointer and the length describe `MESSAGE`, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(Exit::Limit as i32);
        }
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
