"""Long memory: the Hurst exponent, and detrended fluctuation analysis with its multifractal form."""
