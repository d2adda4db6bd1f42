"""The use cases, which join files, register and deciding parts: plan, validate, reschedule."""
