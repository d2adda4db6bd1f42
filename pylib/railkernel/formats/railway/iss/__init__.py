"""XML-ISS, the format of DB InfraGO's track plans and master data."""
