//! The thread that packs sheets, so that no frame does.

use super::texels::{Order, Texels};
use crate::{Result, guarded};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

/// Packs orders in turn, each with a ticket of the caller's. Dropping it waits for the one in hand.
pub(super) struct Packer<T> {
    /// Dropped before the thread is joined, which is what ends it.
    channels: Option<Channels<T>>,
    thread: Option<JoinHandle<()>>,
}

struct Channels<T> {
    orders: Sender<(T, Order)>,
    packed: Receiver<(T, Result<Texels>)>,
}

impl<T: Send + 'static> Packer<T> {
    pub fn start() -> Result<Self> {
        let (orders, queue) = channel::<(T, Order)>();
        let (outbox, packed) = channel();
        let work = move || {
            for (ticket, order) in queue {
                if outbox.send((ticket, guarded(|| Ok(order.pack())))).is_err() {
                    break;
                }
            }
        };
        let thread = std::thread::Builder::new().name("mote-sprites".into()).spawn(work)?;
        Ok(Self { channels: Some(Channels { orders, packed }), thread: Some(thread) })
    }

    pub fn order(&self, ticket: T, order: Order) {
        if let Some(channels) = &self.channels {
            // The thread listens for as long as this lives.
            let _ = channels.orders.send((ticket, order));
        }
    }

    pub fn take_packed(&self) -> Option<(T, Result<Texels>)> {
        self.channels.as_ref()?.packed.try_recv().ok()
    }
}

impl<T> Drop for Packer<T> {
    fn drop(&mut self) {
        self.channels = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
