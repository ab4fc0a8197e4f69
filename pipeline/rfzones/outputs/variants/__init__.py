"""Several variants of a study side by side: their ground, pictures, report and folders."""
