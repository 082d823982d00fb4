"""The paper's closed-form covariances and spectra, and weighted sums of spectra over levels."""
