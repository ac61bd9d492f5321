# Formatting and static checks, and the compilation database that editors read.

SOURCE_DIRECTORIES := boot kernel mm drivers lib user tools tests
# What is in tests/data is frozen.
C_SOURCES = $(filter-out tests/data/%,$(call find,$(SOURCE_DIRECTORIES),%.c))
C_HEADERS = $(call find,$(SOURCE_DIRECTORIES),%.h)
SCRIPTS = .ci/run $(call find,tools tests,%.sh)

# A C file is the kernel's, or a guest program's, or else it is for the host.
KERNEL_C = $(filter boot/% kernel/% mm/% drivers/% lib/% tests/kernel/% tools/runner/% \
    tools/course/labs/% tools/web/kernel/%,$(C_SOURCES))
GUEST_C = $(USER_SOURCES) tests/vmbench.c $(wildcard tools/web/guest/*.c)
HOST_C = $(filter-out $(KERNEL_C) $(GUEST_C),$(C_SOURCES))
NATIVE_FLAGS := -std=gnu11 -I. $(WARNINGS) -D_GNU_SOURCE=

.PHONY: lint format lint-format lint-tidy lint-python lint-types lint-shell compile_commands.json
.PHONY: lint-floors lint-reading lint-manual

lint: ## Check the format of all code, and run the static checks
	@$(call need,build python host lint node)
	@MAKEFLAGS= $(MAKE) -skj$$(tools/building/cpus.sh) -Otarget \
	    lint-types lint-format lint-python lint-shell \
	    lint-javascript lint-floors lint-reading lint-manual lint-tidy

format: ## Format the C code
	@$(call need,lint)
	@clang-format -i $(C_SOURCES) $(C_HEADERS)

compile_commands.json: ## Write the compilation database for editors
	@$(call need,python)
	@$(PYTHON) -m tools.building.compile_commands $@ \
	    '$(CROSS)gcc $(KERNEL_FLAGS)' '$(KERNEL_C)' '$(CROSS)gcc $(USER_FLAGS)' '$(GUEST_C)' \
	    'gcc $(NATIVE_FLAGS)' '$(HOST_C)'

lint-format:
	clang-format --dry-run --Werror $(C_SOURCES) $(C_HEADERS)
lint-reading:
	$(PYTHON) -m tools.building.reading_path
lint-manual:
	$(PYTHON) -m tools.building.manual
lint-floors:
	@$(call build,build/kernel-debug/clock/kernel.elf)
	$(PYTHON) -m tools.building.floors build/kernel-debug/objects
lint-python:
	$(PYTHON) -m flake8 --jobs 1 tools tests
lint-types:
	$(PYTHON) -m mypy --no-error-summary tools
lint-shell:
	shellcheck $(SCRIPTS)

# clang-tidy is the slow one, so a file that passed is not checked again until something changes.
ifneq ($(filter lint-tidy,$(MAKECMDGOALS)),)
lint-tidy: $(C_SOURCES:%=build/lint/%.passed)
build/lint/%.passed: % $(C_HEADERS) .clang-tidy | compile_commands.json
	mkdir -p $(@D) && { clang-tidy --quiet $< 2>$@.log || { cat $@.log; false; }; } && mv $@.log $@
endif
