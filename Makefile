# `make demo` and `make test` install whatever is missing first.

PYTHON ?= python3
VENV ?= .venv
DEBIAN_ROOT ?= /var/tmp/pydcg-debian-13
BIN := $(VENV)/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
APT := $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get -qq

# The tests start many processes, and each would compile every module it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-debian lint wheel-check swipl browser

demo: swipl $(VENV)/.installed
	$(BIN)/pydcg query relatives "the mouse that the cat chased ran"
	@echo
	@echo "To use pydcg in this shell: . $(BIN)/activate"

test: swipl $(VENV)/.installed-test
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 $(PYTEST_ARGS)

# Not part of CI: it builds a whole root file system, and needs to be root.
test-debian: | $(BIN)/pip
	$(SUDO) .ci/test-on-debian $(DEBIAN_ROOT) $(BIN)/python $(PYTEST_ARGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel-check: swipl $(VENV)/.installed-lint
	.ci/check-wheel $(BIN)/python

swipl:
	@if command -v swipl >/dev/null; then :; \
	elif command -v apt-get >/dev/null; then \
		echo "Installing SWI-Prolog: apt-get install swi-prolog-nox"; \
		$(APT) update; $(APT) install -y --no-install-recommends swi-prolog-nox; \
	elif command -v brew >/dev/null; then \
		echo "Installing SWI-Prolog: brew install swi-prolog"; \
		brew install swi-prolog; \
	else \
		echo "SWI-Prolog is missing, and there is neither apt-get nor Homebrew to install it with." >&2; \
		echo "Install it from https://www.swi-prolog.org/download, put swipl on PATH, and run make again." >&2; \
		exit 1; \
	fi

# For the tests of the HTML page, which skip without it.
browser:
	@command -v chromedriver >/dev/null || { \
		echo "Installing Chromium: apt-get install chromium chromium-driver"; \
		$(APT) update; $(APT) install -y --no-install-recommends chromium chromium-driver; }

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "pydcg needs Python 3.11 or later. Name one like this: make PYTHON=python3.12 $(MAKECMDGOALS)" >&2; \
		exit 1; }
	@if ! $(PYTHON) -c 'import ensurepip' 2>/dev/null && command -v apt-get >/dev/null; then \
		echo "Installing Python's venv module: apt-get install python3-venv"; \
		$(APT) update; $(APT) install -y python3-venv; \
	fi
	@echo "Creating a virtual environment in $(VENV)"
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing pydcg into $(VENV)"
	@$(BIN)/pip install -q --disable-pip-version-check -e .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	@echo "Installing pydcg and its $* tools into $(VENV)"
	@$(BIN)/pip install -q --disable-pip-version-check --no-compile -e '.[$*]'
	@touch $@ $(VENV)/.installed
