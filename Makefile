# Everything is built into .venv. MPI=site uses the MPI whose mpirun is on the PATH, and is the
# default if there is one. MPI=mpich installs MPICH into .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
MPI ?= $(if $(filter-out $(BIN)/%,$(shell command -v mpirun)),site,mpich)
EXTRAS_site := test
EXTRAS_mpich := test,mpich
KERNELS := $(shell find hpcpimc/kernels -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

RUN := PATH="$(BIN):$$PATH"
export OPENBLAS_NUM_THREADS := 1
# Open MPI refuses more ranks than cores, and the root user of a container, unless told.
export OMPI_MCA_rmaps_base_oversubscribe := 1
export PRTE_MCA_rmaps_default_mapping_policy := :oversubscribe
export OMPI_MCA_hwloc_base_binding_policy := none
export OMPI_ALLOW_RUN_AS_ROOT := 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM := 1

.PHONY: build wheel demo test test-slow test-cluster test-versions validate benchmark review lint docs clean

build: $(VENV)/built

# Of all that pip prints, this shows the build's progress, and the rest only after a failure.
SHELL := bash
.SHELLFLAGS := -o pipefail -c
ALOUD = 2>&1 | tee build/pip.log | sed -un 's/^ *\(hpcpimc: \)/\1/p' || { tail -n 40 build/pip.log; exit 1; }

# After the installation, only the kernels that have changed are compiled.
INSTALL = -m pip install --verbose --editable ".[$(EXTRAS_$(MPI))]" $(ALOUD)
$(VENV)/built: pyproject.toml setup.py $(KERNELS)
	@test -x "$(BIN)/python" || $(PYTHON) -m venv $(VENV)
	@mkdir -p build
	@echo "hpcpimc: installing into $(VENV)"
	@"$(BIN)/python" $(if $(filter pyproject.toml,$?),$(INSTALL),setup.py --quiet build_ext --inplace)
	@touch $@

# One file in dist/ for a whole group. The user's compiler flags might tie it to this processor.
wheel:
	@mkdir -p build
	@$(PYTHON) -m venv build/wheel-tools
	@build/wheel-tools/bin/pip install --quiet auditwheel build patchelf
	@rm -rf build/wheel
	@env -u CFLAGS -u CPPFLAGS -u LDFLAGS $(WHEEL_ENV) \
		build/wheel-tools/bin/python -m build --outdir build/wheel $(ALOUD)
	PATH="$(abspath build/wheel-tools/bin):$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl

demo: build
	$(RUN) mpirun -n 2 python -m hpcpimc jobs/demo.yaml --output runs/demo

# TESTS narrows the pytest command, or adds flags to it.
PYTEST := $(RUN) python -m pytest -n logical --maxprocesses 4 --dist loadfile --no-loadscope-reorder

test: build
	$(RUN) mpirun -n 3 python -m pytest --only-mpi --quiet -p no:cacheprovider tests/parallel
	$(PYTEST) --dist worksteal --ignore tests/parallel --ignore tests/cluster -m 'not slow' $(TESTS)

test-slow: build
	$(PYTEST) --dist load -m slow $(TESTS)

# Signals, kills and walltimes; and a SLURM of their own and parallel HDF5, where installed.
test-cluster: build
	$(PYTEST) tests/cluster $(TESTS)

# The oldest and the newest of everything, with GCC and with Clang. It needs micromamba and clang.
test-versions:
	bash .ci/versions

validate: build
	$(RUN) python -m pytest -n 2 -rPfxs --xfail-tb --quiet validation $(TESTS)

benchmark: build
	$(RUN) python -m benchmarks.pair_loop
	$(RUN) python -m benchmarks.kernels
	$(RUN) python -m benchmarks.surrogate
	$(RUN) python -m benchmarks.rotor
	$(RUN) python -m benchmarks.sizes
	$(RUN) python -m benchmarks.far_pairs
	$(RUN) python -m benchmarks.start_up
	$(RUN) python -m benchmarks.potentials
	$(RUN) python -m benchmarks.surfaces
	$(RUN) python -m benchmarks.scaling
	$(RUN) python -m benchmarks.tempering
	$(RUN) python -m benchmarks.balance
	$(RUN) python -m benchmarks.melting
	$(RUN) python -m benchmarks.analysis
	$(RUN) python -m benchmarks.actions
	$(RUN) python -m benchmarks.release speed
	$(RUN) python -m benchmarks.release_costs
	$(RUN) python -m benchmarks.switching_cost
	$(RUN) python -m benchmarks.peer_bias
	$(if $(PEER),$(RUN) python -m benchmarks.peer --peer "$(PEER)")
	$(if $(MORIBS),$(RUN) python -m benchmarks.rotor_peer --peer "$(MORIBS)")

review: build
	$(RUN) python -m benchmarks.review

lint: build
	$(RUN) python -m pip install --quiet cython-lint import-linter mypy ruff types-PyYAML
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) cython-lint $(filter-out %.h,$(KERNELS)) benchmarks/*.pyx
	$(RUN) mypy
	$(RUN) lint-imports --no-cache

# The manual as a site, in build/docs. A broken link or anchor is an error.
docs: build
	$(RUN) python -m pip install --quiet furo myst-parser sphinx
	$(RUN) sphinx-build -W --keep-going -q docs build/docs

clean:
	rm -rf $(VENV) build dist *.egg-info
	find hpcpimc -name '*.so' -delete
