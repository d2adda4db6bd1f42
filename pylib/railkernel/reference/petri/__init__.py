"""The firing rule of a Petri net, without time and with it."""
