"""ERATV XML: the European register of authorised types of vehicles."""
