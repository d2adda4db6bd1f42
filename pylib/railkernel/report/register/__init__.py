"""The register's answers and its log, as text."""
