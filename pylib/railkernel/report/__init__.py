"""Results for people and scripts, by subject: text, JSON records, pages and charts."""
