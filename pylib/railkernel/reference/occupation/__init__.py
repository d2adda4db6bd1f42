"""When a train blocks a track circuit, when two conflict, and when a schedule is feasible."""
