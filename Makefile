PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/.installed
	@mkdir -p out
	$(BIN)/splitroute solve examples/city.json --out out/city.json
	$(BIN)/splitroute report examples/city.json out/city.json --out out/city.html

test: $(VENV)/.installed-test
	@# Compile the kernels once, before the tests' processes would each do it.
	$(BIN)/python -c "from splitroute.core.solver.stages import warm_up; warm_up()"
	$(BIN)/pytest -n 3 --dist worksteal -q $(TESTS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@# mypy finds the three folders under the name that they install as.
	@mkdir -p .typecheck/splitroute
	@for package in core worker producer; do ln -sfn ../../$$package .typecheck/splitroute/$$package; done
	$(BIN)/mypy -p splitroute
	$(BIN)/lint-imports --no-logo

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@ $(VENV)/.installed
