# Traces of page references, and the HTML report that draws them. See docs/report.md.

## REPORT=f.html: Where to write the report (default: build/report.html)
## TRACE=f.trace: Where to write the trace (build/report.trace); with no CMD or REFS, the trace to read
## TRACE_WINDOW=8: Pages that a traced program may use unrecorded; more gives a shorter trace
## TRACE_LIMIT=2000000: Records from the kernel after which a trace ends
## MEASURE='fifo clock': Policies whose real faults go on the report's curves; or all, or none
$(call pass,REPORT TRACE TRACE_WINDOW TRACE_LIMIT MEASURE)

.PHONY: report trace trace-csv trace-pages test-report

report: $(if $(CMD)$(REFS)$(REFS_FILE),bootable) ## Draw a run of CMD or REFS as one HTML page
	@$(call need,python host)
	@exec $(PYTHON) -m tools.report

trace: bootable ## Record the page references of CMD or REFS in TRACE
	@exec $(PYTHON) -m tools.trace record

trace-csv: ## Print every event of TRACE as CSV
trace-pages: ## Print the references of TRACE, one page number a line
trace-csv trace-pages:
	@$(call need,python)
	@exec $(PYTHON) -m tools.trace $(@:trace-%=%)

test-report: ## Test the report's page in Chromium
	@$(call need,build python qemu host test browser)
	@$(call pytest,tests/extra/test_report_page.py)

# The simulator of mk/refs.mk, with a front end for traces in place of the one for strings.
REPLAY_SOURCES := $(filter-out user/%,$(SIMULATOR_SOURCES)) tools/simulator/replay.c
build/simulator/%/replay: $(REPLAY_SOURCES:%=build/simulator/objects/%.o) \
    build/simulator/objects/mm/policy/%.c.o
	$(call step,HOSTLD) echo 'const char policy_name[] = "$*";' | $(CC) -o $@ $^ -x c -
