//! The lifecycle: clouds, pieces and bodies by the host's own keys, and one queue of events.

pub(crate) mod start;

pub(crate) mod clouds;

mod stored;

pub(crate) mod bodies;

pub(crate) mod event;
