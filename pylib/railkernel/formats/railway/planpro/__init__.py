"""PlanPro 1.9 and 1.10, in which German interlockings are planned."""
