"""fitting.pyx, built for AVX2."""

include "fitting.pyx"
