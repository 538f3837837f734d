//! Mote's C ABI.
