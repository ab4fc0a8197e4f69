"""One module for each question a study can ask."""
