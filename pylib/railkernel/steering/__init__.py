"""Steering plans: what automatic route setting is to do for each train.

- `compile` (trusted without proof) turns network, timetable and facts into plain tuples.
- `validator` (decides) accepts or rejects a plan, and says why.
- `routing` (proposes) finds a run's routes and times; the generator and dispatching share it.
- `generator` (proposes) writes a plan for each run.
"""
