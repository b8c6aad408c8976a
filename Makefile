PYTHON ?= python3
BIN := .venv/bin
# Each process gets one core, so the numerical libraries must not start threads of their own.
# The other settings make glibc keep freed memory, as it does in the solver's own process, and in large pages.
# The tests of a file stay in one process, where they share its solves.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MALLOC_TOP_PAD_=134217728 MALLOC_MMAP_THRESHOLD_=1073741824 \
	GLIBC_TUNABLES=glibc.malloc.hugetlb=1 $(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder
INSTALLED := .venv/.installed

.PHONY: demo test all-tests quick lint bench surrogates install

demo: install
	$(BIN)/crackfe run studies/rib_to_deck_checked.toml --fresh --out results/rib_to_deck_checked

test: lint all-tests

all-tests: install
	@sh .ci/system-packages calculix-ccx chromium
	$(PYTEST)

quick: install
	$(PYTEST) -m "not slow"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/mkdocs build --strict

# ONLY names the benchmarks to run, such as ONLY=command_line.
bench: install
	@sh .ci/system-packages calculix-ccx
	$(BIN)/python -m pip install --quiet pypardiso  # for the first release, which is a peer
	$(BIN)/python -m benchmarks $(ONLY)

# STUDIES names the studies to rebuild, such as STUDIES=ct_q345.
surrogates: install
	$(BIN)/python surrogates/rebuild.py $(STUDIES)

# An editable install is not compiled, and PYTHONDONTWRITEBYTECODE would leave it so for every run.
install: $(INSTALLED)
	@sh .ci/system-packages
	@$(BIN)/python -m compileall -q crackfe

$(INSTALLED): pyproject.toml constraints.txt crackfe/build-constraints.txt
	@sh .ci/system-packages
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade pip
	$(BIN)/python -m pip install --constraint constraints.txt --build-constraint crackfe/build-constraints.txt \
		--editable ".[fe,cluster,dev]"
	touch $@
