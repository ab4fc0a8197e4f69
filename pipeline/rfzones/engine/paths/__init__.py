"""Path loss from one site to many ends, with a class for each propagation model."""
