"""The reference: every decision in plain Python, as the text that is proved.

What `specs/` proves is this folder. It imports nothing but the standard library, and its folders
mirror those of `kernel-rs/core/src`, which makes the same decisions in Rust.

- `logic`: the control flow that lets these functions run on a solver's symbols.
- `criteria`: what a criterion means, in three-valued logic.
- `steering`: when a steering plan is accepted.
- `occupation`: blocking times, conflicts, and when a schedule is feasible.
- `petri`: the firing rule of a Petri net.
- `zones`: a driverless train's reaction to obstacles, and its mission.
- `register`, `gate`: which versions are in force, and which plans are served. These two have no
  form in Rust: the reference itself runs.
"""
