//! The system's allocator, with a hint to Linux that large blocks should get large pages. The tokens, tree and
//! expressions of a long source would otherwise take a page fault for every 4 KiB, which was a quarter of `--check`.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

const LARGE_PAGE: usize = 2 << 20;
const PAGE: usize = 4 << 10;

struct WithLargePages;

#[global_allocator]
static ALLOCATOR: WithLargePages = WithLargePages;

// SAFETY: each call goes to `System` unchanged, and its result comes back unchanged.
unsafe impl GlobalAlloc for WithLargePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc`.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc_zeroed`. Such a block may be sparse, so it gets no hint.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `realloc`, and the block came from `System`.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of `dealloc`, and the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

fn advise(block: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= LARGE_PAGE && !block.is_null() {
        let before = block.addr() % PAGE;
        // SAFETY: this advice changes neither the contents of memory nor who may use it, and may fail without harm.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
    }
    block
}
