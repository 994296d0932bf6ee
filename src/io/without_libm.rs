//! The progress bar's `pow` is all that the command needs of C's mathematics library, and loading that library takes a
//! twentieth of a small program's whole run. With a `pow` of its own, the command is linked without it.

#![allow(unsafe_code)]

// SAFETY: this has the signature and the meaning of the C function whose name it takes, and nothing reads its `errno`.
#[unsafe(no_mangle)]
extern "C" fn pow(base: f64, exponent: f64) -> f64 {
    libm::pow(base, exponent)
}
