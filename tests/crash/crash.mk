# The crash simulator: docs/crash-simulator.md.
#
#   make crash-test [SEED=1] [STATES=100000]
#   make crash-test-bugs [BUGS="early_reply"]
#   make check-planted-bugs

SEED ?= 1
STATES ?= 100000

CRASH_BUILD := $(BUILD)/tests/crash
CRASH_SIMULATOR := $(CRASH_BUILD)/crash-simulator
CRASH_OBJECTS := $(call objects_of,$(wildcard tests/crash/simulator/*.c)) $(BUILD)/objects/crash_server_main.o
# Symbols are bound at the start, or each forked recovery would look them up again.
CRASH_LDFLAGS := -Wl,-z,now,--wrap=send,--wrap=clock_gettime,--wrap=epoll_wait \
    -Wl,--wrap=pread,--wrap=fork,--wrap=pthread_create

.PHONY: crash-test crash-test-bugs check-planted-bugs

test-programs: $(CRASH_SIMULATOR)

$(BUILD)/objects/crash_server_main.o: src/server/main.c tests/crash/crash.mk $(GENERATED)/flags | $(REGISTRIES)
	@mkdir -p $(@D)
	$(COMPILE) -Dmain=serverMain -DloadDataFromDisk=recoveryOnLoad -DloopRun=recoveryOnReady

$(CRASH_SIMULATOR): $(CRASH_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) $(CRASH_LDFLAGS)

crash-test: all $(CRASH_SIMULATOR)
	CRASH_STATES=$(STATES) $(TCLSH) tests/run.tcl --build $(BUILD) --seed $(SEED) --timeout 86400 \
	    $(or $(TESTS),tests/crash)

# An edited copy of one source file is compiled, and linked ahead of the library.
crash-test-bugs: test-programs
	BUG_COMPILE='$(CC) $(LANGUAGE_FLAGS) -w -pthread $(SANITIZE_FLAGS) $(CPPFLAGS)' \
	BUG_LINK='$(CC) $(ALL_LDFLAGS) $(QUICK_LINK)' BUG_LIBRARIES='$(LIBRARY) $(LDLIBS)' \
	BUG_SIMULATOR='$(CRASH_LDFLAGS) $(CRASH_OBJECTS)' \
	$(TCLSH) tests/run.tcl --build $(BUILD) --seed $(SEED) --verbose $(BUGS:%=--only %) tests/crash/bugs

check-planted-bugs:
	$(TCLSH) tests/run.tcl --only "still applies" tests/crash/bugs
