"""RINF XML: the European register of infrastructure."""
