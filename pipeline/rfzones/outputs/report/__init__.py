"""report.html, with its tables and its interactive map."""
