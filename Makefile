# `make run` and `make test` need only Python 3.11 or later. `make lint` also needs Node.js 20.

PORT ?= 8000
VENV ?= .venv
PYTHON ?= $(shell for name in python3 python3.11 python3.12 python3.13 python3.14 python; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := $(VENV)/bin

# uv installs in seconds what takes pip minutes, but only pip reads pip's own mirror settings.
# Where Python may not cache bytecode itself, every command would otherwise start seconds later.
install = $(BIN)/python -m uv pip install --quiet --python $(BIN)/python -c constraints.txt -e $(1) \
	$(if $(PYTHONDONTWRITEBYTECODE),--compile-bytecode) \
	|| $(BIN)/python -m pip install -c constraints.txt -e $(1)

prepare = echo "Compiling the solver, once" && $(BIN)/python -m compileall -q optimizer scnd_web \
	&& $(BIN)/scnd prepare

.PHONY: run test coverage lint format constraints

run: $(VENV)/installed
	@exec $(BIN)/scnd serve --port $(PORT)

# Three processes suit two cores, since the tests of faults and load mostly wait.
test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

# Sites, workers and commands that the tests start are measured too.
coverage: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder --cov --cov-report term --cov-report html $(ARGS)

lint: $(VENV)/installed-dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	npm run --silent lint
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

constraints: $(VENV)/installed
	$(BIN)/python -m uv pip compile pyproject.toml --quiet --extra dev --universal \
		--python-version 3.11 --no-header --no-annotate --output-file constraints.txt $(ARGS)

node_modules: package.json package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

$(VENV)/created:
	@test -n "$(PYTHON)" || { echo "SCND needs Python 3.11 or later. Name one with PYTHON=..."; exit 1; }
	$(PYTHON) -m venv $(VENV)
	-$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@touch $@

$(VENV)/installed: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing the libraries into $(VENV)"
	@$(call install,.)
	@$(prepare)
	@touch $@

$(VENV)/installed-dev: $(VENV)/created pyproject.toml constraints.txt
	@echo "Installing the libraries into $(VENV)"
	@$(call install,'.[dev]')
	@$(prepare)
	@touch $@ $(VENV)/installed
