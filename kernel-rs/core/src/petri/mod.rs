//! The firing rule of a Petri net.
