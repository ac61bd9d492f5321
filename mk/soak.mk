# The long runs behind docs/limits.md.

## STEPS=4000: How many steps each process of `make torture` takes
$(call pass,STEPS)

.PHONY: torture soak soak-disks soak-calls soak-exits mutants test-bochs

torture: ## Run the torture program once, as SEED says
	@$(call need,build python qemu)
	@exec $(PYTHON) -m tests.harness.torture replay

soak: ## Torture every policy and allocation mode, from SEED on, for at least ten million faults
	@$(call need,build python qemu)
	@exec $(PYTHON) -m tests.harness.torture soak

soak-disks: ## Fuzz the ext2 driver, and kill QEMU while it writes, for some minutes
	@$(call need,build python qemu host test)
	@$(call pytest,tests/extra/test_disk_soak.py)

soak-calls: ## Make two million system calls with bad arguments
	@$(call need,build python qemu test)
	@$(call pytest,tests/extra/test_fuzz_soak.py)

soak-exits: ## Exit and power off while pages are in transit, in hundreds of boots, four at a time
	@$(call need,build python qemu test)
	@JOBS=$${JOBS:-4}; $(call pytest,tests/extra/test_exit_soak.py)

mutants: ## Plant classic bugs one at a time, and require the tests to catch each
	@$(call need,build python qemu host test)
	@$(call pytest,tests/extra/test_mutants.py)

test-bochs: ## Run the fault-count suites on Bochs
	@$(call need,build python qemu test bochs)
	@$(call pytest,tests/extra/test_bochs.py)
