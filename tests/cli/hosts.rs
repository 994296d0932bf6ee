//! The JIT on hosts that are older or stricter than this one.

use crate::support::{Folder, PPJC, is_installed, ppjc, run_in};

/// Stores the low bytes of words, and reverses bytes, which a newer processor does by shuffling them.
const BYTES: &str = "int a[64]; char b[64], c[64]; int main(void) { int i;
    for (i = 0; i < 64; i++) a[i] = i * 1001;
    for (i = 0; i < 64; i++) b[i] = (char)a[i];
    for (i = 0; i < 64; i++) c[i] = b[63 - i];
    return b[5] * 1000 + c[1]; }";

#[test]
fn a_listing_starts_with_the_triple_and_its_features() {
    let heading = |flags: &str| {
        let listing = ppjc(&format!("--emit native {flags} -"), BYTES).ok();
        listing.lines().take(2).map(str::to_owned).collect::<Vec<_>>()
    };
    let (native, baseline) = (heading(""), heading("--cpu baseline"));
    assert!(native[0].starts_with("; target: ") && native[0].split('-').count() >= 3, "{native:?}");
    assert!(native[1].starts_with("; features: "), "{native:?}");
    assert_eq!(baseline, [&native[0], "; features: none"]);
    assert_eq!(heading("--cpu native"), native);
    ppjc("--run --cpu baseline -", BYTES).fails(2, "--cpu");
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_first_x86_64_runs_vector_loops() {
    if option_env!("PPJC_UNDER_TEST").is_none() && is_installed("qemu-x86_64") {
        let arguments = ["-cpu", "qemu64", PPJC, "--jit", "-"];
        assert_eq!(run_in(&Folder::new().path(""), "qemu-x86_64", arguments, BYTES.as_bytes()).ok(), "141110\n");
    }
}

/// Linux 6.3 and later can forbid a process to make written memory executable, as systemd's `MemoryDenyWriteExecute`
/// does.
#[test]
#[cfg(target_os = "linux")]
fn a_system_that_forbids_new_code_gets_a_message() {
    const FORBID: &str = "import ctypes, os, sys
PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
if ctypes.CDLL(None).prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0): sys.exit(77)
os.execv(sys.argv[1], sys.argv[1:])";
    if option_env!("PPJC_UNDER_TEST").is_some() || !is_installed("python3") {
        return;
    }
    let forbidden =
        |engine| run_in(&Folder::new().path(""), "python3", ["-c", FORBID, PPJC, engine, "-"], BYTES.as_bytes());
    let run = forbidden("--jit");
    if crate::support::available(run.status != 77, "a kernel that can forbid new code", "PPJC_REQUIRE_TOOLS") {
        run.fails(3, "`--interpret` gives the same result");
        assert_eq!(forbidden("--interpret").ok(), "141110\n");
    }
}
