"""railtoolkit's YAML: rolling stock and running paths."""
