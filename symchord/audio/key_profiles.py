"""Krumhansl and Kessler's (1982) probe-tone ratings of the twelve pitch classes in each key."""

import numpy as np

_C_MAJOR = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_C_MINOR = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)

KEY_PROFILES = np.array([np.roll(profile, tonic) for profile in (_C_MAJOR, _C_MINOR) for tonic in range(12)])
"""One row for each key, in the order of `KEYS`."""
