//! Threads that have been told to stop. One may be waiting for the disk, so no frame joins it.

use parking_lot::Mutex;
use std::thread::JoinHandle;

static STOPPING: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// Lets a thread end in its own time.
pub fn leave(thread: Option<JoinHandle<()>>) {
    let mut stopping = STOPPING.lock();
    stopping.extend(thread);
    // A thread that has finished its work may still be running the library's code for a moment.
    for finished in stopping.extract_if(.., |thread| thread.is_finished()) {
        let _ = finished.join();
    }
}

/// Waits for every thread that was left.
pub fn join_all() {
    // Taken first, so that leaving another thread meanwhile does not wait too.
    let threads = std::mem::take(&mut *STOPPING.lock());
    for thread in threads {
        let _ = thread.join();
    }
}
