//! Mote's GDExtension.
