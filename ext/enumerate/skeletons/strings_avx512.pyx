"""strings.pyx, built for AVX-512."""

include "strings.pyx"
