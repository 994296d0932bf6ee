//! Faults of the machine that does the grading, which must never count against a solution.

use std::io::{self, Write};

/// What a program says when the disk is full, on Linux and macOS and on Windows.
const DISK_FULL: [&str; 3] = ["No space left on device", "Disk quota exceeded", "not enough space on the disk"];
/// With less room than this in the temporary folder, a failure may be for want of room.
const LEAST_ROOM: usize = 256 << 10;

#[derive(Debug, thiserror::Error)]
#[error("the temporary folder {} cannot be used: {cause}", std::env::temp_dir().display())]
struct NoRoom {
    cause: String,
}

/// Marks an error as one of the temporary folder's.
pub fn of_the_temporary_folder(error: io::Error) -> io::Error {
    let cause =
        if error.kind() == io::ErrorKind::NotFound { "it does not exist".to_owned() } else { error.kind().to_string() };
    io::Error::other(NoRoom { cause })
}

/// The same, if the error is of a kind that no file of a solution can cause.
pub fn if_out_of_room(error: io::Error) -> io::Error {
    use io::ErrorKind::{QuotaExceeded, ReadOnlyFilesystem, StorageFull};
    if matches!(error.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem) {
        of_the_temporary_folder(error)
    } else {
        error
    }
}

/// Whether the machine is to blame for an error, and not the solution.
pub fn is_machines_fault(error: &io::Error) -> bool {
    use io::ErrorKind::{OutOfMemory, QuotaExceeded, ReadOnlyFilesystem, StorageFull, WouldBlock};
    // The numbers are those of ENFILE and EMFILE, for which the standard library has no kind.
    matches!(error.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem | OutOfMemory | WouldBlock)
        || (cfg!(unix) && matches!(error.raw_os_error(), Some(23 | 24)))
        || error.get_ref().is_some_and(|inner| inner.is::<NoRoom>())
}

/// Makes sure that a command has not failed for want of room. It has written `stderr`.
pub fn check_room(stderr: &str) -> io::Result<()> {
    if DISK_FULL.iter().any(|words| stderr.contains(words)) {
        return Err(of_the_temporary_folder(io::ErrorKind::StorageFull.into()));
    }
    tempfile::tempfile().and_then(|mut file| file.write_all(&vec![1; LEAST_ROOM])).map_err(of_the_temporary_folder)
}
