PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test test-book lint record check benchmark pins

book: .venv/ready
	$(BIN)/volkit build

test: .venv/ready
	$(BIN)/pytest -n 2

# Whole chapters, the installed wheel, the manual's samples, and every page in Chromium.
test-book: book
	$(BIN)/pytest -n 2 -m book

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rewrite data/replicated/ from the papers' data, or compare it with a fresh run.
record: .venv/ready
	$(BIN)/volkit build --record

check: .venv/ready
	$(BIN)/volkit build --check

benchmark: .venv/ready
	$(BIN)/python benchmarks/run.py

pins: .venv/installed
	$(BIN)/pip install --quiet --upgrade --upgrade-strategy eager --editable ".[dev]"
	{ echo "# Exact versions for make, CI and environment.yml. Rewrite with: make pins"; \
	  $(BIN)/pip freeze --exclude-editable; } > constraints.txt

# numba's cache does not notice edits to these two, which the kernels in other files are built from.
.venv/ready: .venv/installed volkit/numerics/compile.py volkit/numerics/optimise.py
	find volkit -name '*.nb[ic]' -delete
	touch $@

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
