"""The deployments of a statistical study: their fields, their distributions and their ground."""
