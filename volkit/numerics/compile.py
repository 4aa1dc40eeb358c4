"""The two ways in which kernels are compiled.

numba's cache notices edits to a kernel's own file only. After an edit here or in
numerics/optimise.py, `make` clears it.
"""

from numba import njit

# Left unset, fastmath is inherited from whichever caller is compiled first, and then cached. The
# last bits of every result would depend on what had been run on that installation before.
compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath=False)
# Lets sums be reordered, so that they vectorise, but keeps NaN and infinity meaningful.
vectorised = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
