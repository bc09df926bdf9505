"""A series as a signal: correlations, spectra, periods, linear fits and surrogates."""
