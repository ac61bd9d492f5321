# The kernel in a browser tab. See docs/web.md.

## PORT=8000: Where `make serve` listens, on 127.0.0.1; 0 for any free port
## BROWSERS=firefox: Which of chromium, firefox and webkit `make test-web` uses
$(call pass,PORT BROWSERS)
takes.serve += PORT
takes.test-web += BROWSERS
takes.bench-web += ROUNDS

NODE_MODULES := build/npm/node_modules/.package-lock.json
WEB_SITE := build/web/version.txt
WEB_SOURCES := $(call find,tools/web tools/report/page,%.py %.js %.css %.html %.c %.txt) \
    $(wildcard tools/web/lessons/*) $(call find,docs,%.md %.svg %.png %.c)

.PHONY: web serve test-web test-webkit soak-web bench-web lint-javascript

web: ## Write build/web, a static site that runs the kernel in a browser
	@$(call need,build python node manual)
	@$(call build,$(WEB_SITE))

serve: web ## Build that site, and serve it to this computer
	@exec $(PYTHON) -m tools.web serve

test-web: web ## Test the site in Chromium, and its main cases in Firefox
	@$(call need,qemu host test course browser firefox)
	@JOBS=0; $(call pytest,tests/extra/web)

test-webkit: web ## Test the site's main cases in WebKitGTK, whose engine is Safari's
	@$(call need,qemu host test browser webkit)
	@JOBS=0; export BROWSERS=webkit; $(call pytest,tests/extra/web)

soak-web: web ## Boot the site's machine fifty times in a row in Firefox
	@$(call need,test browser firefox)
	@JOBS=0; export BROWSERS=firefox; $(call pytest,tests/extra/web/boots.py)

bench-web: web ## Measure the site's size, its time to the prompt, and its speed against QEMU
	@$(call need,qemu browser)
	@exec $(PYTHON) -m tests.bench.web

$(WEB_SITE): $(POLICIES:%=build/kernel/%/quick-loader.elf) $(ROOT_DISK) $(NODE_MODULES) \
    mk/refs.mk tools/runner/compiler.py tools/building/manual.py $(WEB_SOURCES) \
    $(call remember,web,$(POLICIES) $(WEB_SOURCES))
	$(call step,WEB) $(PYTHON) -m tools.web write

# npm's packages go under build/, like all else that is not ours to commit.
$(NODE_MODULES): tools/web/package.json tools/web/package-lock.json
	$(call step,NPM) cp $^ build/npm && cd build/npm && \
	    npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier --loglevel=error >/dev/null

# Part of `make lint`. The report's other scripts are older, and have no types.
lint-javascript: $(NODE_MODULES)
	NODE_PATH=$(<D) $(<D)/.bin/eslint --max-warnings 0 --config tools/web/eslint.config.cjs tools/web \
	    tools/report/page/views
	$(<D)/.bin/tsc --project tools/web
