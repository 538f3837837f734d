//! Writes and flushes the file on threads of its own, so that the disk works while nodes are made.

use crate::file::{EncodedNode, Writer};
use mote_formats::{AtomicFile, Error, ErrorKind, Result};
use std::fs::File;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

const FLUSH_BYTES: u64 = 8 << 20;

/// Runs `make`, giving it a function that queues nodes for `file`.
pub(super) fn write_nodes(
    file: &File,
    make: impl FnOnce(&(dyn Fn(Vec<EncodedNode>) -> Result<()> + Sync)) -> Result<()>,
) -> Result<Writer<'_>> {
    let stopped = || Error::new(ErrorKind::Internal, "the writer stopped", "Report this");
    let (sender, receiver) = sync_channel(1);
    thread::scope(|scope| {
        let writing = thread::Builder::new().spawn_scoped(scope, move || drain(file, receiver))?;
        let made = make(&move |nodes| sender.send(nodes).map_err(|_| stopped()));
        // The writer's own error says more than that it stopped.
        let writer = writing.join().map_err(|_| stopped())??;
        made.map(|()| writer)
    })
}

fn drain(file: &File, queue: Receiver<Vec<EncodedNode>>) -> Result<Writer<'_>> {
    let (ask_flush, flushes) = sync_channel(1);
    thread::scope(|scope| {
        let flush = move || flushes.iter().try_for_each(|()| AtomicFile::flush(file));
        let flushing = thread::Builder::new().spawn_scoped(scope, flush)?;
        let (mut writer, mut flushed, ask_flush) = (Writer::new(file), 0, ask_flush);
        for node in queue.into_iter().flatten() {
            writer.push(&node)?;
            if writer.len() > flushed + FLUSH_BYTES && ask_flush.try_send(()).is_ok() {
                flushed = writer.len();
            }
        }
        drop(ask_flush);
        // A failed flush is reported only once, so it must not be lost here.
        flushing.join().unwrap_or(Ok(()))?;
        Ok(writer)
    })
}
