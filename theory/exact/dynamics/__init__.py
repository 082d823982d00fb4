"""The chain in time: spectra, intervals and the effects of a finite learning rate."""
