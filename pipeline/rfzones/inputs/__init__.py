"""The study model, site tables and antenna files. All validation happens here."""
