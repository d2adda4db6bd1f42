"""The zones before a driverless train, its reaction to objects in them, and its mission."""
