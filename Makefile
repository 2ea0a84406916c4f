# Everything is built into .venv. Without an mpirun on the PATH, MPICH is installed there too.
PYTHON ?= python3
comma := ,
EXTRAS := test$(if $(filter-out $(CURDIR)/.venv/%,$(shell command -v mpirun)),,$(comma)mpich)
KERNELS := $(shell find hpcpimc/kernels -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')

# Open MPI refuses more ranks than cores, and the root user of a container, unless told.
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH" OMPI_MCA_rmaps_base_oversubscribe=1 \
	PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

.PHONY: build demo test validate benchmark lint clean

build: .venv/built

.venv/built: pyproject.toml setup.py $(KERNELS)
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@

demo: build
	$(RUN) mpirun -n 2 python -m hpcpimc jobs/demo.yaml --output runs/demo

test: build
	$(RUN) mpirun -n 3 python -m pytest --only-mpi --quiet -p no:cacheprovider tests/parallel
	$(RUN) python -m pytest --ignore tests/parallel

validate: build
	$(RUN) python -m pytest --capture=no --quiet validation

benchmark: build
	$(RUN) python -m benchmarks.kernels
	$(RUN) python -m benchmarks.drop $(if $(PEER),--peer "$(PEER)")

lint: build
	.venv/bin/python -m pip install --quiet cython-lint mypy ruff types-PyYAML
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/cython-lint $(filter-out %.h,$(KERNELS))
	.venv/bin/mypy

clean:
	rm -rf .venv build dist *.egg-info
	find hpcpimc -name '*.so' -delete
