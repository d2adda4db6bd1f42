"""What all readers share: text, JSON, TOML, XML, zip files and spreadsheets."""
