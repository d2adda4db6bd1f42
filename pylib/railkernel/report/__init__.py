"""Results for people and scripts: tables, JSON, HTML and the output folder."""
