"""ASAM OpenLABEL 1.0, with the rails of OSDaR23."""
