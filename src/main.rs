//! The `sdsq` program. This file holds only what a library must not do for its host; the rest is in `cli`.

fn main() -> std::process::ExitCode {
    // The embedded CaDiCaL would write a trace to the file that these name, and the library cannot prevent that.
    for name in ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"] {
        // SAFETY: no other thread exists yet.
        unsafe { std::env::remove_var(name) };
    }
    #[cfg(all(target_os = "linux", feature = "cadical"))]
    out_of_memory::install_cadical_handler();
    sdsq::run_cli()
}

/// Running out of memory ends the program as unknown, like any other limit, where Rust and C++ would abort it.
#[cfg(unix)]
mod out_of_memory {
    use std::alloc::{GlobalAlloc, Layout, System};

    const EXIT_UNKNOWN: i32 = 3;

    extern "C" fn exit_as_unknown() {
        let text = "sdsq: the result is unknown: memory ran out\n";
        // SAFETY: the pointer and the length are those of one string. Neither call needs memory.
        unsafe {
            libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len());
            libc::_exit(EXIT_UNKNOWN);
        }
    }

    /// CaDiCaL takes its memory from the `new` of C++, which calls a handler when there is none.
    #[cfg(all(target_os = "linux", feature = "cadical"))]
    pub fn install_cadical_handler() {
        unsafe extern "C" {
            /// `std::set_new_handler`, by the name that it has in both libstdc++ and libc++.
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        // SAFETY: a handler may end the program, and this one does.
        unsafe { set_new_handler(exit_as_unknown) };
    }

    /// The system's allocator, except that it never returns a failure.
    struct Allocator;

    #[global_allocator]
    static ALLOCATOR: Allocator = Allocator;

    #[inline]
    fn check_allocation(memory: *mut u8) -> *mut u8 {
        if memory.is_null() {
            exit_as_unknown();
        }
        memory
    }

    // SAFETY: each call goes to the system's allocator with the same arguments, and so under the same contract.
    unsafe impl GlobalAlloc for Allocator {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            check_allocation(unsafe { System.alloc(layout) })
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            check_allocation(unsafe { System.alloc_zeroed(layout) })
        }

        unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            check_allocation(unsafe { System.realloc(memory, layout, size) })
        }

        unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
            unsafe { System.dealloc(memory, layout) }
        }
    }
}
