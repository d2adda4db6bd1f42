//! State spaces and simulation of Petri nets.
