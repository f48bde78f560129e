//! Another Rust library in the same program. It needs what pyraquad's copy of the standard library
//! also has: unwinding, and the weak symbols with which a process is started.

#[unsafe(no_mangle)]
pub extern "C" fn other_library_works() -> bool {
    let unwinds = std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err();
    let child = std::process::Command::new("true").status();
    unwinds && child.is_ok_and(|status| status.success())
}
