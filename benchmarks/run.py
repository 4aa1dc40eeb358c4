"""volkit beside the usual way, on the same work and one core each: `make benchmark`.

The data are arch's S&P 500 prices and a seeded simulation, so no download is needed.
"""

import argparse
import os
import tempfile

# Set before NumPy and numba load. An empty cache makes the first call show the compile time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
CACHE = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = CACHE.name


def main() -> None:
    import comparisons
    import scaling
    import whole_book

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", type=int, default=250, help="per rolling comparison")
    parser.add_argument("--only", choices=["comparisons", "scaling", "book"])
    options = parser.parse_args()
    parts = {
        "comparisons": lambda: comparisons.report(options.windows),
        "scaling": scaling.report,
        "book": whole_book.report,
    }
    for name in [options.only] if options.only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
