# The labs: see docs/course.md.

## LAB=clock: The piece to leave unwritten: walk, fault, cow, swap, clock, aging, wsclock or policy
## OUT=dir: Where to write the lab, or the archive
## RULE=7: Which rule LAB=policy has, of thousands
## SHOW='walk fault': Labs whose answers students may read, or all
## STEP=3: One step of a lab
## RESULTS=results.json: Write a lab's marks for Gradescope too
## SUBMISSIONS=dir: A folder or an archive for each student
## CSV=marks.csv: Where to write the marks of a class
## SEEDS=seeds.csv: Each student's SEED or RULE, by name
## SECRET=word: Chooses the data of the lecturer's steps
$(call pass,LAB OUT RULE SHOW STEP RESULTS SUBMISSIONS CSV SEEDS SECRET)
takes.lab += SEED RULE SHOW
takes.dist += SHOW
takes.grade += STEP RESULTS
takes.debug-step += STEP TIMEOUT GDB GDB_ARGS
takes.handin += OUT
takes.grade-all += LAB SEED RULE SEEDS SECRET SUBMISSIONS CSV JOBS
takes.gradescope += LAB SEED RULE SEEDS SECRET OUT

.PHONY: lab grade debug-step handin grade-all gradescope test-labs kernel-flags

lab: ## Write a student's copy to OUT, with the piece LAB left to write
	@$(call need,build python)
	@exec $(PYTHON) -m tools.course.labs.write

grade: ## In a lab, mark the student's work step by step
	@$(call need,build python qemu)
	@exec $(PYTHON) -m tools.course.labs.grade grade

debug-step: ## In a lab, run the step STEP under gdb
	@$(call need,build python qemu $(if $(GDB),,gdb))
	@exec $(PYTHON) -m tools.course.labs.grade debug

handin: ## In a lab, write the archive to hand in
	@$(call need,python)
	@exec $(PYTHON) -m tools.course.labs.grade handin

grade-all: ## Mark every submission of LAB in SUBMISSIONS, and write CSV and feedback
	@$(call need,build python qemu)
	@exec $(PYTHON) -m tools.course.labs.grade_all

gradescope: ## Write the autograder of LAB, to upload to Gradescope
	@$(call need,build python)
	@exec $(PYTHON) -m tools.course.labs.upload

test-labs: ## Grade each lab unwritten, right, and with a fault planted in each clause
	@$(call need,build python qemu gdb test)
	@$(call pytest,tests/extra/test_labs.py)

# For tools/course/labs/kit.py, which builds by contents where make would go by dates.
kernel-flags:
	@echo $(KERNEL_FLAGS) $(WORD_ALIGNED)

# A student's copy has neither the tests nor the lecturer's tools, which know the answers.
ifeq ($(wildcard tests/conftest.py),)
WITHHELD := $(filter test test-% soak% bench% mutants torture lab grade-all gradescope dist figures \
    $(if $(wildcard tools/course/quiz.py),,quiz),$(MAKECMDGOALS))
$(if $(WITHHELD),$(error `make $(WITHHELD)` is left out of a student's copy$(if $(wildcard LAB.md),. \
    `make grade` checks your work)))
endif

# It has the answers to other labs only as objects, which join each link.
ifneq ($(wildcard compiled),)
COMPILED_FOR_HOST := compiled/$(shell uname -s)-$(shell uname -m)
define link_compiled
$(foreach kind,kernel kernel-debug,$(eval \
    $(foreach folder,$(kind) $(kind)/core,$(addprefix build/$(folder)/$1/,first-link.elf kernel.elf)): \
    $(wildcard compiled/$(kind)/paging.o compiled/$(kind)/$1.o)))
build/simulator/$1/refs build/simulator/$1/replay: $(wildcard $(COMPILED_FOR_HOST)/$1.o)
endef
$(foreach policy,$(POLICIES),$(eval $(call link_compiled,$(policy))))
endif
