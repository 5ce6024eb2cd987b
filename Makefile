PYTHON ?= python3
BIN := .venv/bin
# mypy and import-linter need the checkout under its package's name.
LINKED := .venv/linked

.PHONY: run test check format bench browser

run: .venv/.runtime  ## Set up and serve the dashboard
	$(BIN)/eigengrid serve $(ARGS)

test: .venv/.dev browser  ## Set up and run every test
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

check: .venv/.dev  ## Lint, types and import layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p $(LINKED)/eigengrid && touch $(LINKED)/eigengrid/__init__.py
	for part in app.py engine components; do ln -sfn ../../../$$part $(LINKED)/eigengrid/$$part; done
	cd $(LINKED) && ../bin/mypy --config-file ../../pyproject.toml -p eigengrid
	cd $(LINKED) && ../bin/lint-imports --config ../../pyproject.toml --no-cache

format: .venv/.dev
	$(BIN)/ruff check --fix-only -q .
	$(BIN)/ruff format -q .

bench: .venv-bench/.peers browser  ## Measure; `make bench ARGS=tuning` runs one benchmark
	.venv-bench/bin/python -m benchmarks $(ARGS)

browser:
	@.ci/system-packages

.venv/.runtime: requirements.txt pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt
	touch $@

.venv/.dev: requirements-dev.txt .venv/.runtime
	$(BIN)/pip install -q -r requirements-dev.txt
	touch $@

# The peers hold some libraries back, so they get an environment of their own.
.venv-bench/.peers: benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q -r benchmarks/requirements.txt -e .
	touch $@
