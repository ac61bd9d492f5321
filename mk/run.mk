# Booting the system. tools/runner/settings.py reads and checks these variables.

## CMD='sort /x': The shell command line to run
## FRAMES=n: Frames for user pages (default: all that are free; refs and quiz 3, score 48)
## MEM=32: RAM, in MiB
## SWAP=256: Swap, in MiB; 0 for no swap disk
## FILES='a b.c': Host files to put in the guest's /bin; C and C++ sources are compiled first
## CFLAGS=-O2: Flags for compiling FILES, which are not optimised otherwise
## TICK=4000: A fixed period for the policy's ticks, in microseconds of user time
## ALLOC=equal: How frames are shared out: global, equal, proportional, priority or pff
## BOOT='key=value ...': The kernel's command line
## STATS=f.json: Where to write the run's counters
## ICOUNT=1: Make the TSC count guest instructions
## IOPS=n: Limit the swap disk to n commands a second
## TUNED=1: Turn on page buffering, prepaging, the zero page and mapping ahead
## DISK=f.img: Your own root disk, whose changes last
## APPS=1: Add Debian's busybox (vi, less...), tcc, bash, procps, sqlite3 and more to the root disk
## TIMEOUT=300: Seconds after which a run fails; 0 for no limit. In marking, 10 is the usual limit
## GUI=1: Open the VGA window too
## QUICK=1: Start the kernel without GRUB, which saves half a second
## NO_INSTALL=1: Print the command that installs missing tools, but do not run it
$(call pass,CFLAGS ALLOC TICK)
$(call pass,CMD FRAMES MEM SWAP FILES BOOT STATS ICOUNT IOPS TUNED DISK TIMEOUT GUI APPS QUICK)

.PHONY: qemu qemu-nox qemu-nox-gdb run disk

qemu: bootable ## Boot to a shell on this terminal
	@exec $(PYTHON) -m tools.runner.run shell

qemu-nox: qemu ## The same, under xv6's name for it
qemu-nox-gdb: qemu-gdb

run: bootable ## Boot, run CMD, power off
	@exec $(PYTHON) -m tools.runner.run command

disk: ## Make a root disk of your own at DISK
	@$(call need,build python)
	@$(call build,$(ROOT_DISK))
	@exec $(PYTHON) -m tools.runner.run new-disk

.PHONY: bootable
bootable:
	@$(call need,build python qemu $(if $(filter 1,$(GUI)),gui))
	@$(call build,$(ISO) $(ROOT_DISK))
