# `make demo` and `make test` set up all that they need, in .venv.
# With a sourced ROS 2 they use its rclpy; without one, the community wheels.

PYTHON ?= python3
VENV ?= .venv
JAZZY := .venv-jazzy
BIN := $(VENV)/bin
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST

ifdef ROS_DISTRO
FLAVOUR := ros-$(ROS_DISTRO)
VENV_FLAGS := --system-site-packages
# ROS's binaries were built against the system's numpy, so that one has to stay.
PINS := $(shell $(PYTHON) -c "import numpy; print('numpy==' + numpy.__version__)" 2>/dev/null)
else
FLAVOUR := wheels
ROS_EXTRA := ros,
TF_EXTRA := tf-test,
PINS := -c constraints.txt
endif

INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet
SOURCES := pyproject.toml setup.py constraints.txt

.PHONY: demo quick test test-jazzy test-pythons test-oldest test-newest test-plain lint bench pictures

demo: $(VENV)/.kernels
	$(BIN)/throng up station --speed max --out out/demo --animate

quick: lint $(VENV)/.kernels
	$(BIN)/python -m pytest test/unit -q -m 'not slow and not alone' --numprocesses auto --dist worksteal

test: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/python -m pytest -m alone
	$(BIN)/python -m pytest -m 'not alone' --numprocesses 3 --dist worksteal

# The ROS tests again: on Jazzy's wheels, Ubuntu 24.04's numpy, and a wheel of ours.
test-jazzy:
	$(PYTHON) -m venv --clear $(JAZZY)
	@touch $(JAZZY)/COLCON_IGNORE
	rm -rf build/lib
	$(JAZZY)/bin/python -m pip wheel --quiet --no-deps --wheel-dir $(JAZZY)/dist .
	$(JAZZY)/bin/python -m pip install --quiet -r test/jazzy.txt "$$(ls $(JAZZY)/dist/*.whl)[ros,hunt]"
	$(JAZZY)/bin/python -m pytest test/install/test_wheel.py test/ros

# A sample of the tests, on both ends of what is supported. The three run side by side.
test-pythons:
	$(MAKE) --jobs --keep-going --output-sync test-oldest test-newest test-plain

SAMPLE := test/install/test_first_uses.py test/unit/core test/unit/formats

test-oldest test-newest: test-%: .venv-%/.installed
	.venv-$*/bin/python -m pytest -q -p no:cacheprovider $(SAMPLE)

# As on a numba whose internals we do not know, and with every index checked. Nothing is cached,
# so these tests are ones that start no other process.
test-plain: .venv-newest/.installed
	THRONG_PLAIN_NUMBA=1 NUMBA_BOUNDSCHECK=1 .venv-newest/bin/python -m pytest -q -p no:cacheprovider \
		test/install/test_first_uses.py::test_run_takes_six_kinds_of_actor_through_the_station \
		test/install/test_first_uses.py::test_run_takes_a_users_controller_into_recorded_people \
		test/unit/core/test_structs.py test/unit/models/crowd/test_kernels.py

PYTHON_oldest := 3.10
PYTHON_newest := 3.14

# In turn, as both write to micromamba's cache and to src/*.egg-info.
.venv-newest/.installed: | .venv-oldest/.installed

.venv-%/.installed: pyproject.toml setup.py constraints-%.txt
	@command -v micromamba >/dev/null || { echo "Python $(PYTHON_$*) comes from conda-forge: install micromamba"; exit 1; }
	rm -rf $(@D)
	micromamba create --yes --quiet --prefix $(CURDIR)/$(@D) --override-channels -c conda-forge python=$(PYTHON_$*) pip
	@touch $(@D)/COLCON_IGNORE
	$(@D)/bin/python -m pip install --disable-pip-version-check --quiet -c constraints-$*.txt \
		-e ".[cluster,gym,hunt]" hypothesis pytest
	@touch $@

lint: $(VENV)/.dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

bench: $(VENV)/.bench $(VENV)/.kernels
	$(BIN)/python benchmarks/run.py $(ARGS)

pictures: $(VENV)/.dev $(VENV)/.kernels
	$(BIN)/python docs/make_pictures.py

# Made anew when ROS has been sourced or left since, so the wheels never lie on top of a real ROS.
$(VENV)/.$(FLAVOUR):
	$(PYTHON) -m venv $(if $(wildcard $(VENV)/.wheels $(VENV)/.ros-*),--clear) $(VENV_FLAGS) $(VENV)
	@touch $(VENV)/COLCON_IGNORE $@

$(VENV)/.run: $(VENV)/.$(FLAVOUR) $(SOURCES)
	@echo "Installing throng_sim into $(VENV); the first time takes about a minute."
	$(INSTALL) $(PINS) -e ".[$(ROS_EXTRA)hunt]"
	@touch $@

$(VENV)/.dev: $(VENV)/.run
	$(INSTALL) $(PINS) -e ".[$(ROS_EXTRA)$(TF_EXTRA)dev]"
	@touch $@

$(VENV)/.bench: $(VENV)/.run
	$(INSTALL) $(PINS) -e ".[$(ROS_EXTRA)bench,dev]"
	$(INSTALL) --no-deps FloorFieldModel==0.1.5
	@touch $@

node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "The page's script is checked with Node.js: apt install npm"; exit 1; }
	npm install --no-audit --no-fund --loglevel=error
	@touch $@

# A scenario a core, as one process compiles on one core only.
$(VENV)/.kernels: $(VENV)/.run
	@echo "Compiling kernels; this takes up to a minute, once."
	@printf '%s\n' crowd convoy travelling evacuation head_on | xargs -P "$$(nproc)" -I {} \
		$(BIN)/throng run {} --duration 5 --set 'expect={ }' >/dev/null
	@touch $@
