"""The state of the gate, for signallers."""
