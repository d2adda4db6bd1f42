"""When a steering plan is accepted, and how it is set beside the railway for that decision."""
