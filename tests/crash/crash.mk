# The crash simulator: docs/crash-simulator.md.
#
#   make crash-test [SEED=1] [STATES=100000]
#   make crash-test-bugs [BUGS="early_reply"]

SEED ?= 1
STATES ?= 100000
BUGS ?= $(patsubst tests/crash/bugs/%.sed,%,$(wildcard tests/crash/bugs/*.sed))

CRASH_BUILD := $(BUILD)/tests/crash
CRASH_SIMULATOR := $(CRASH_BUILD)/crash-simulator
CRASH_OBJECTS := $(call objects_of,$(wildcard tests/crash/simulator/*.c)) $(BUILD)/objects/crash_server_main.o
# Symbols are bound at the start, or each forked recovery would look them up again.
CRASH_LINK = $(LINK) -Wl,-z,now,--wrap=send,--wrap=clock_gettime,--wrap=epoll_wait

.PHONY: crash-test crash-test-bugs

test-programs: $(CRASH_SIMULATOR)

$(BUILD)/objects/crash_server_main.o: src/server/main.c tests/crash/crash.mk $(GENERATED)/flags | $(REGISTRIES)
	@mkdir -p $(@D)
	$(COMPILE) -Dmain=serverMain -DloadDataFromDisk=recoveryOnLoad -DloopRun=recoveryOnReady

$(CRASH_SIMULATOR): $(CRASH_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(CRASH_LINK)

crash-test: all $(CRASH_SIMULATOR)
	CRASH_STATES=$(STATES) $(TCLSH) tests/run.tcl --build $(BUILD) --seed $(SEED) --timeout 86400 \
	    $(or $(TESTS),tests/crash)

# A bug is a sed script whose first line names a source file. The edited copy is linked ahead of the library.
define planted_bug_rules
$(CRASH_BUILD)/$(1).c: tests/crash/bugs/$(1).sed $(shell sed -n '1s/^. //p' tests/crash/bugs/$(1).sed)
	@mkdir -p $$(@D)
	sed -f $$^ > $$@
	@! cmp -s $$@ $$(word 2,$$^) || { echo "$$< no longer changes $$(word 2,$$^)"; exit 1; }

$(CRASH_SIMULATOR)-$(1): $(call objects_of,$(CRASH_BUILD)/$(1).c) $(CRASH_OBJECTS) $(LIBRARY)
	$$(CRASH_LINK)
endef

ifneq ($(filter crash-test-bugs,$(MAKECMDGOALS)),)
$(foreach bug,$(BUGS),$(eval $(call planted_bug_rules,$(bug))))
endif

crash-test-bugs: all $(BUGS:%=$(CRASH_SIMULATOR)-%)
	CRASH_BUGS="$(BUGS)" $(TCLSH) tests/run.tcl --build $(BUILD) --seed $(SEED) tests/crash/bugs/planted.tcl
