"""The sentences of answers, warnings and assumptions. They state what an analysis found, and compute nothing."""
