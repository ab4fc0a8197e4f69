# A receiver that the study describes in full, so it has no figures of its own.
generic:
  title: Any other receiver, with the study's limit on I/N, power, pfd or field strength
  figures: []
