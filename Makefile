# Every target makes the environment it needs. `make help` lists them.
PYTHON ?= python3
EXAMPLE := reference_outputs/thienprasert/hills.dat
SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran src reference_outputs -not -path '*/__pycache__*')
BUILD_TOOLS := meson-python ninja 'numpy>=2'
LINTERS := ruff mypy fortitude-lint types-tabulate types-openpyxl ezdxf
# fteikpy needs scipy, and does not say so.
PEERS := fteikpy scipy pygimli obspy
# MkDocs 2 drops the plugins and themes that the site uses.
SITE_TOOLS := 'mkdocs>=1.6,<2' 'mkdocs-material>=9.5,<10' 'mkdocstrings-python>=1.16'
# Compilers from conda-forge go here when the system has none and may not be given any.
CONDA_TOOLS := $(CURDIR)/build/conda
export PATH := $(CONDA_TOOLS)/bin:$(PATH)

.PHONY: help run test test-checked lint docs pictures snapshots bench wheel dev clean
.DELETE_ON_ERROR:
.PRECIOUS: %/.made

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-14s %s\n", $$1, $$2}'

run: .venv/.installed ## Install fsip into .venv and interpret an example deck
	@.venv/bin/python -m fsip $(EXAMPLE)

test: .venv/.test-tools ## Run the tests
	.venv/bin/python -m pytest -q

test-checked: build/checked/.installed ## Run the tests on a build that checks array bounds
	build/checked/bin/python -m pytest -q

lint: .venv/.linters ## Run ruff, mypy and fortitude
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/fortitude check fortran

docs: build/docs/.made ## Build the manual as a searchable site in build/site; a broken link fails
	NO_MKDOCS_2_WARNING=1 build/docs/bin/mkdocs build --strict
	@echo "To read it with search: $(PYTHON) -m http.server --bind 127.0.0.1 -d build/site"

pictures: .venv/.installed ## Renew the manual's pictures and the output in its tutorials
	.venv/bin/python scripts/manual/renew.py

snapshots: .venv/.installed ## Renew the saved listings and the page of published results
	.venv/bin/python scripts/renew_snapshots.py

bench: build/bench/.installed ## Run every benchmark, beside fteikpy, pyGIMLi and ObsPy
	@status=0; for name in $(filter-out benchmarks/measure.py,$(wildcard benchmarks/*.py)); do \
		echo "== $$name"; build/bench/bin/python $$name || status=1; done; exit $$status

wheel: ## Build an sdist and a wheel that needs no compiler into dist/, and try the wheel in clean environments
	@scripts/need-gfortran "$(CONDA_TOOLS)"
	PYTHON=$(PYTHON) scripts/build-wheel

dev: build/dev/.made ## An editable install that rebuilds on import: source build/dev/bin/activate
	$(call install,build/dev,-e '.[test]' $(LINTERS))

clean: ## Remove the environments and everything built
	rm -rf .venv build dist

# $(call install,ENVIRONMENT,PIP ARGUMENTS). The build folder is kept, so only what changed is compiled again.
install = PATH="$(CURDIR)/$(1)/bin:$$PATH" $(1)/bin/python -m pip install -q --disable-pip-version-check \
	--no-build-isolation -Cbuild-dir=build/objects-$(notdir $(1)) $(2)

%/.made:
	@scripts/need-gfortran "$(CONDA_TOOLS)"
	@$(PYTHON) -m venv $*
	@$*/bin/python -m pip install -q --disable-pip-version-check 'pip>=23.1' $(BUILD_TOOLS)
	@touch $@

# The docstrings are read from the source, so the site needs no compiler.
build/docs/.made:
	@$(PYTHON) -m venv build/docs
	@build/docs/bin/python -m pip install -q --disable-pip-version-check $(SITE_TOOLS)
	@touch $@

.venv/.installed: .venv/.made $(SOURCES)
	@echo "Building fsip into .venv" >&2
	@$(call install,.venv,.)
	@touch $@

.venv/.test-tools: .venv/.installed
	@$(call install,.venv,'.[test]')
	@touch $@

.venv/.linters: .venv/.installed
	.venv/bin/python -m pip install -q --disable-pip-version-check $(LINTERS)
	@touch $@

build/bench/.installed: build/bench/.made $(SOURCES)
	$(call install,build/bench,. $(PEERS))
	@touch $@

build/checked/.installed: build/checked/.made $(SOURCES)
	$(call install,build/checked,-Csetup-args=-Dchecked=true '.[test]')
	@touch $@
