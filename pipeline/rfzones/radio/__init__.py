"""Antennas, spectra and waveforms."""
