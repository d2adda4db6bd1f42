PYTHON ?= python3
SECONDS ?= 300
NETS ?= 100
FROM ?= wheel
SEED ?= 0
STEPS ?= 100000
DB ?= sqlite
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
RUST := Cargo.toml Cargo.lock $(shell find kernel-rs/core kernel-rs/compile kernel-rs/engines kernel-rs/python -name '*.rs' -o -name Cargo.toml)

export PYO3_PYTHON := $(abspath $(BIN)/python)

.PHONY: demo test test-data docs lint prove mutants python-mutants fuzz bench encounters displib wheel check-install schemas clean intervals simulate
.PHONY: test-rust test-python lint-python lint-stub lint-rust stored

demo: .venv/.built
	$(BIN)/railkernel demo --out build/demo

test: test-rust test-python

test-rust:
	cargo test --locked --quiet -p railkernel-core -p railkernel-engines

test-python: .venv/.built .venv/.dev
	$(BIN)/pytest --numprocesses auto --dist worksteal

test-data:
	$(PYTHON) -m tests.fetch $(FETCH)

lint: lint-python lint-stub lint-rust

lint-python: .venv/.dev
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	PYTHONPATH=pylib $(BIN)/lint-imports

lint-stub: .venv/.built .venv/.dev
	$(BIN)/python -m mypy.stubtest railkernel._kernel

lint-rust: | $(BIN)/uv
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings

docs: .venv/.built .venv/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

simulate: .venv/.built .venv/.dev
	$(BIN)/python -m tests.simulation --seed $(SEED) --steps $(STEPS) --db $(DB)

prove: .venv/.built .venv/.dev
	$(BIN)/python -m proofs

mutants: .venv/.built .venv/.dev
	cargo mutants --version || cargo install --locked cargo-mutants
	proofs/mutants.sh $(PARTS)

python-mutants: .venv/.built .venv/.dev
	$(BIN)/python -m proofs.python_mutants $(PARTS)

fuzz: .venv/.built .venv/.dev
	$(INSTALL) atheris
	$(BIN)/python -m tests.fuzz build/fuzz $(SECONDS)
	cargo fuzz --version || cargo install --locked cargo-fuzz
	cargo fuzz run --fuzz-dir kernel-rs/fuzz --sanitizer none plan_xml build/fuzz/plans -- -max_total_time=$(SECONDS)

intervals: .venv/.built
	$(BIN)/python -m tests.dependability.coverage $(NETS)

bench: .venv/.built
	$(INSTALL) --group bench
	$(BIN)/python -m tests.benchmarks build/bench.json

encounters: .venv/.built
	$(BIN)/railkernel onboard encounters --count 10000
	$(BIN)/railkernel onboard encounters --count 10000 --harmless

displib: .venv/.built
	$(BIN)/python -m tests.benchmarks.displib build/displib

wheel: .venv/.built
	$(BIN)/maturin build --release --locked --out dist

check-install: .venv/.built
	.ci/check-install $(FROM)

schemas: .venv/.built
	for name in network timetable settings plan; do \
		$(BIN)/railkernel schema $$name > docs/schemas/$$name.json || exit; \
	done

stored: .venv/.built
	$(BIN)/python -m railkernel.criteria.language.parsed
	$(BIN)/python -m railkernel.report.common.templates

clean:
	rm -rf .venv build dist target pylib/railkernel/_kernel.*so

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

.venv/.built: pyproject.toml $(RUST) | $(BIN)/uv
	$(INSTALL) maturin
	VIRTUAL_ENV="$(abspath .venv)" PATH="$(abspath $(BIN)):$$PATH" maturin develop --release --locked --uv --quiet \
		--extras cluster,milp,osm,postgresql,server
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/uv
	$(INSTALL) --requirements pyproject.toml --all-extras --group dev
	touch $@
