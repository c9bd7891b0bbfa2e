# Everything installs into .venv, so nothing here needs root.
PYTHON ?= python3
BIN := .venv/bin
PACKAGES := daemon metrics protocol topology
# Compiling every library takes longer than fetching it; Python keeps what it compiles on import.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile \
	--constraint constraints.txt --editable
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint links bench schema fingerprints

demo: .venv/with-runtime
	$(BIN)/gmplsd run demo

test: .venv/with-test
	$(BIN)/pytest -n auto -m "not slow"

# By file, so that each daemon, browser and experiment that tests share is started once.
test-slow: .venv/with-test
	$(BIN)/pytest -n auto --dist loadfile -m slow

lint: .venv/with-dev links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/mypy --strict --platform win32 --cache-dir .mypy_cache/win32
	PYTHONPATH=build/src $(BIN)/lint-imports

# `make bench ONLY="NAME..."` runs only those files of benchmarks/.
bench: .venv/with-bench
	$(BIN)/python -m benchmarks $(ONLY)

schema: .venv/with-runtime
	$(BIN)/gmplsd schema > docs/scenario.schema.json

fingerprints: .venv/with-test
	$(BIN)/python -m tests.fingerprints

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or \
		sys.exit("gmplsd needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/with-runtime: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing gmplsd into .venv"
	@$(INSTALL) .
	@touch $@

.venv/with-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing gmplsd[$*] into .venv"
	@$(INSTALL) ".[$*]"
	@touch $@

# mypy, import-linter and editors cannot follow setuptools' mapping of folders into one package.
links:
	@rm -rf build/src && mkdir -p build/src/gmplsd
	@ln -s $(addprefix ../../../,$(PACKAGES) $(wildcard api/*.py) api/py.typed) build/src/gmplsd
