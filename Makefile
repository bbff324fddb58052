# Each target first makes .venv if it is missing. Any Python from 3.11 to 3.13 will do.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' 2>/dev/null \
	&& echo $$p && break; done)
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n 2 --dist worksteal

.PHONY: run test test-slow test-all quick-tests bench docs install lint system-packages

run: install
	$(BIN)/python run.py -m experiment=quickstart
	$(BIN)/rap-exp report runs/quickstart

test:
	@$(MAKE) --no-print-directory -j2 lint quick-tests

quick-tests: .venv/installed-test
	$(PYTEST) -m 'not slow and not system'

test-slow: .venv/installed-test system-packages
	$(PYTEST) -m 'slow or system'

test-all: test
	@$(MAKE) --no-print-directory test-slow

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-bench system-packages
	$(BIN)/python -m benchmarks $(SUITES)

docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env -c docs/site -d build/doctrees . build/site
	@echo "The manual is in build/site/index.html."

install: .venv/installed-run

$(BIN)/uv:
	@test -n "$(PYTHON)" || { echo "rap-exp needs Python 3.11, 3.12 or 3.13." >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt uv

# uv is several times as fast as pip, but only pip knows of a mirror that pip.conf sets.
.venv/installed-%: WHAT = --quiet --constraint constraints.txt --editable '.$(filter-out [run],[$*])'
.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/uv
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode $(WHAT) \
		|| $(BIN)/python -m pip install $(WHAT)
	$(BIN)/python -m compileall -q rap_exp
	@touch $@ .venv/installed-run  # every extra includes it

system-packages:
	@sh .ci/system-packages
