# Every target builds the virtual environment first if there is none.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: reproduce test quick lint lab publish site benchmarks

reproduce: $(VENV)/installed
	$(BIN)/fraglib reproduce $(NOTEBOOKS)

test: $(VENV)/installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -q

quick: $(VENV)/installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -q -m "not slow"

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check --exclude '*.ipynb' --exclude '*.md' .
	$(BIN)/mypy

lab: $(VENV)/installed
	$(BIN)/fraglib lab

publish: $(VENV)/installed
	$(BIN)/python -m publishing.notebooks $(NOTEBOOKS)

site: $(VENV)/installed
	$(BIN)/python -m publishing.site $(NOTEBOOKS)

benchmarks: $(VENV)/installed
	$(BIN)/python -m benchmarks

# OpenSeesPy is only a peer to test against, and has no build for some machines.
$(VENV)/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("fraglib needs Python 3.11 or newer" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[site,test]'
	$(BIN)/python -m pip install --quiet -c constraints.txt openseespy || echo "Going on without OpenSeesPy."
	touch $@
