"""Mutation testing of the kernel, with one build for all the mutants that cargo-mutants lists."""
