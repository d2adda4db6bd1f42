"""The database that the register and the gate share."""
