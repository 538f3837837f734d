//! The one safe facade that the command line and every binding wrap.
