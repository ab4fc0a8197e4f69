"""How work is run: the scheduler, the cache of losses and temporary arrays."""
