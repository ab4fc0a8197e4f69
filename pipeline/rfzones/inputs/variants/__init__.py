"""Changes to a study: `--set`, and the cases that `variants` lists."""
