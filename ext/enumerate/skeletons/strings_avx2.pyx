"""strings.pyx, built for AVX2."""

include "strings.pyx"
