//! Generational handles. One table holds every kind, so no number is ever a handle of two kinds.

use mote_runtime::{Error, ErrorKind, Result};
use parking_lot::RwLock;
use slotmap::{DefaultKey, Key, KeyData, SlotMap};
use std::any::Any;
use std::sync::{Arc, LazyLock};

type Object = Arc<dyn Any + Send + Sync>;

/// No other lock is taken, and no object dropped, while this is held.
static OBJECTS: LazyLock<RwLock<SlotMap<DefaultKey, Object>>> = LazyLock::new(RwLock::default);

pub(crate) trait Handle: Copy {
    type Object: Send + Sync + 'static;
    const KIND: &'static str;

    fn id(self) -> u64;

    /// The object. It outlives this call even if another thread destroys the handle.
    fn get(self) -> Result<Arc<Self::Object>> {
        let kind = Self::KIND;
        let remedy = || format!("Pass a {kind} that is in use");
        if self.id() == 0 {
            return Err(Error::invalid(format!("the {kind} handle is null"), remedy()));
        }
        let object = key(self.id()).and_then(|key| OBJECTS.read().get(key).cloned());
        let object = object.ok_or_else(|| {
            let cause = format!("the {kind} has been destroyed, or never existed");
            Error::new(ErrorKind::StaleHandle, cause, remedy())
        })?;
        let other_kind = |_| Error::invalid(format!("the handle is not a {kind}'s"), remedy());
        object.downcast().map_err(other_kind)
    }

    /// Makes the handle stale, and returns its object. A null handle has none.
    fn take(self) -> Result<Option<Arc<Self::Object>>> {
        if self.id() == 0 {
            return Ok(None);
        }
        let object = self.get()?;
        forget(self.id());
        Ok(Some(object))
    }
}

fn key(id: u64) -> Option<DefaultKey> {
    // `from_ffi` rounds an even generation up to one that may be in use.
    Some(KeyData::from_ffi(id)).filter(|key| key.as_ffi() == id).map(DefaultKey::from)
}

pub(crate) fn insert(object: impl Any + Send + Sync) -> u64 {
    OBJECTS.write().insert(Arc::new(object)).data().as_ffi()
}

pub(crate) fn forget(id: u64) {
    let removed = key(id).and_then(|key| OBJECTS.write().remove(key));
    drop(removed);
}

pub(crate) fn forget_all() {
    let removed: Vec<_> = OBJECTS.write().drain().collect();
    drop(removed);
}
