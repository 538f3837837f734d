//! Keeps things in place until there is ground under them.
//!
//! A held thing is not frozen, which would lose a throw, and which a character that moves itself
//! would ignore. It makes each step, and is put back before the next.

use crate::lifecycle::event::{Event, Key};
use glam::DVec3;
use mote_scene::collider::Focus;
use rustc_hash::FxHashMap;

/// How far a mover is taken to reach from its origin, in metres. A person or a car fits.
const SIZE: f64 = 2.0;
/// Ground is asked for this many seconds ahead of a mover.
const LOOKAHEAD: f64 = 1.0;
/// In metres a second squared. A mover that gains speed downwards faster than this was pushed.
const STRONGEST_GRAVITY: f64 = 50.0;
/// A mover that goes this many metres further than its speed explains was placed there.
const LONGEST_SLIP: f64 = 0.25;

/// Something that the host's physics or scripts move, and that must not fall through a scan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mover {
    /// The host's name for it.
    pub key: Key,
    /// Where it is in the world.
    pub position: DVec3,
    /// In units a second, or zero if that is not known.
    pub velocity: DVec3,
    /// As in `StaticOptions`.
    pub space: u64,
}

impl Mover {
    /// A mover in space 0.
    pub fn new(key: Key, position: DVec3, velocity: DVec3) -> Self {
        Self { key, position, velocity, space: 0 }
    }

    /// How far from its origin it may touch something, in a step of `seconds`.
    pub(super) fn reach(&self, seconds: f64) -> f64 {
        SIZE + self.velocity.length() * seconds
    }

    /// Where it will soon need ground. That moves in jumps, so that a jitter asks for no work.
    pub(super) fn focus(&self) -> Focus {
        let ahead = self.velocity * LOOKAHEAD / 2.0;
        let center = ((self.position + ahead) / SIZE).round() * SIZE;
        Focus::new(center, 2.0 * SIZE + (ahead.length() / SIZE).ceil() * SIZE)
    }
}

/// Why a mover is held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// Nobody knows yet where the ground will be. The mover goes on as long as it does not descend,
    /// so that one on another floor is not troubled.
    ScanIsOpening,
    /// The shapes right here are about to come.
    ShapesAreDue,
}

#[derive(Clone, Copy)]
struct Held {
    position: DVec3,
    velocity: DVec3,
    seconds: f64,
}

pub(super) struct Holding {
    up: DVec3,
    held: FxHashMap<Key, Held>,
}

impl Holding {
    pub fn new(up: DVec3) -> Self {
        Self { up, held: FxHashMap::default() }
    }

    /// Holds these movers for a step of `seconds`, and lets go of all others.
    pub fn hold(&mut self, movers: &[(Mover, Reason)], seconds: f64) -> Vec<Event> {
        let earlier = std::mem::take(&mut self.held);
        let mut events = Vec::new();
        for &(mover, reason) in movers {
            let Mover { key, position, velocity, .. } = mover;
            let fresh = Held { position, velocity, seconds: 0.0 };
            let held =
                earlier.get(&key).map_or(fresh, |&was| self.next(was, fresh, reason, seconds));
            if (held.position, held.velocity) != (position, velocity) {
                events.push(Event::Held { key, position: held.position, velocity: held.velocity });
            }
            self.held.insert(key, held);
        }
        events
    }

    /// Takes back what one step has done, and keeps what the game has done on purpose.
    fn next(&self, was: Held, now: Held, reason: Reason, seconds: f64) -> Held {
        let moved = now.position - was.position;
        // A character may keep a falling speed of its own, which grows for as long as it is held.
        let hidden_speed = STRONGEST_GRAVITY * was.seconds;
        let speed = was.velocity.length() + now.velocity.length();
        let fall = (-moved.dot(self.up)).clamp(0.0, hidden_speed * seconds);
        let was_placed = (moved + self.up * fall).length() > LONGEST_SLIP + speed * seconds;
        if was_placed || reason == Reason::ScanIsOpening && moved.dot(self.up) >= 0.0 {
            return now;
        }
        let gained = -(now.velocity - was.velocity).dot(self.up);
        let is_gravity = (0.0..=STRONGEST_GRAVITY * seconds).contains(&gained);
        let velocity = if is_gravity { now.velocity + self.up * gained } else { now.velocity };
        Held { position: was.position, velocity, seconds: was.seconds + seconds }
    }
}
