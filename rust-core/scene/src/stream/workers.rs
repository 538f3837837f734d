//! Background threads that stop with their owner, so that a host can unload the library.

use mote_formats::Result;
use parking_lot::{Condvar, Mutex};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

type Task = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Queue {
    /// `None` once the workers must stop.
    tasks: Mutex<Option<VecDeque<Task>>>,
    changed: Condvar,
}

impl Queue {
    fn next(&self) -> Option<Task> {
        let mut tasks = self.tasks.lock();
        loop {
            match tasks.as_mut()?.pop_front() {
                Some(task) => return Some(task),
                None => self.changed.wait(&mut tasks),
            }
        }
    }
}

/// Runs tasks in order of arrival. Dropping it drops those not yet started, and waits for the rest.
pub(crate) struct Workers {
    queue: Arc<Queue>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub fn new(name: &str, count: usize) -> Result<Self> {
        let queue =
            Arc::new(Queue { tasks: Mutex::new(Some(VecDeque::new())), ..Queue::default() });
        let mut workers = Self { queue, threads: Vec::new() };
        for _ in 0..count {
            let queue = workers.queue.clone();
            workers.threads.push(std::thread::Builder::new().name(name.into()).spawn(
                move || {
                    while let Some(task) = queue.next() {
                        // The panic hook has reported it; the thread must live on for the next task.
                        let _ = catch_unwind(AssertUnwindSafe(task));
                    }
                },
            )?);
        }
        Ok(workers)
    }

    pub fn len(&self) -> usize {
        self.threads.len()
    }

    pub fn run(&self, task: impl FnOnce() + Send + 'static) {
        if let Some(tasks) = self.queue.tasks.lock().as_mut() {
            tasks.push_back(Box::new(task));
        }
        self.queue.changed.notify_one();
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        *self.queue.tasks.lock() = None;
        self.queue.changed.notify_all();
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}
