# Builds Redoubt. docs/contributing.md describes the targets and variables.

SANITIZE ?=
BUILD ?= build$(if $(SANITIZE),/$(SANITIZE))
# CI sets -Werror. A warning that a newer compiler invents must not stop a user's build.
WERROR ?=
TCLSH ?= tclsh

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all run unit-tests test-programs test test-peers clean FORCE

# Every core is used unless -j says otherwise. `make clean all` must keep its order.
ifeq ($(MAKELEVEL)$(filter clean,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

# --- Flags ---

# Link-time optimisation needs the compiler, the archiver and the linker to agree, so try all three.
lto_works = $(shell d=$$(mktemp -d) && echo 'int main(void){return 0;}' > $$d/p.c && \
    { $(CC) $(1) -Werror -c $$d/p.c -o $$d/p.o && $(AR) qcsT $$d/p.a $$d/p.o && $(CC) $(1) $$d/p.a -o $$d/p; } \
    >/dev/null 2>&1 && echo $(1); rm -rf $$d)

ifeq ($(origin OPTIMIZE),undefined)
lto_flags = $(or $(call lto_works,-flto=auto -ffat-lto-objects),$(call lto_works,-flto=auto))
OPTIMIZE := $(if $(SANITIZE),-O1,-O2 $(lto_flags))
endif

# Each optimising link compiles the library again. Where objects hold machine code too, only the server's does.
QUICK_LINK := $(if $(filter -ffat-lto-objects,$(OPTIMIZE)),-fno-lto)
$(BUILD)/redoubt-server: private QUICK_LINK :=

SANITIZE_FLAGS_address := -fsanitize=address,undefined -fno-sanitize-recover=undefined
SANITIZE_FLAGS_thread := -fsanitize=thread
ifneq ($(SANITIZE),)
SANITIZE_FLAGS := $(or $(SANITIZE_FLAGS_$(SANITIZE)),$(error SANITIZE must be address or thread))
SANITIZE_FLAGS += -fno-omit-frame-pointer -DREDOUBT_SANITIZE
endif

GENERATED := $(BUILD)/generated
LANGUAGE_FLAGS := -std=c11 -D_GNU_SOURCE -Isrc -Ideps -I$(GENERATED) -Wall -Wextra
ALL_CFLAGS := $(LANGUAGE_FLAGS) $(WERROR) -g1 -pthread $(OPTIMIZE) $(SANITIZE_FLAGS) $(CPPFLAGS) $(CFLAGS)
ALL_LDFLAGS := -pthread $(OPTIMIZE) $(SANITIZE_FLAGS) $(CFLAGS) $(LDFLAGS)
LDLIBS += -lm

# Recipes for this file and for tests/*/*.mk.
COMPILE = $(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@
LINK = $(CC) $(ALL_LDFLAGS) $(QUICK_LINK) $(filter %.o,$^) $(filter %.a,$^) $(LDLIBS) -o $@

# --- Sources ---

find_files = $(sort $(shell find $(1) -name node_modules -prune -o -name '$(2)' -print 2>/dev/null))
objects_of = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

SOURCES := $(call find_files,deps src,*.c)
MAINS := $(wildcard src/server/main.c src/tools/*/main.c)
LIBRARY := $(BUILD)/libredoubt.a
LIBRARY_OBJECTS := $(call objects_of,$(filter-out $(MAINS),$(SOURCES)))

TOOLS := $(patsubst src/tools/%/main.c,%,$(filter src/tools/%,$(MAINS)))
tool_program = $(BUILD)/redoubt-$(subst _,-,$(1))
PROGRAMS := $(if $(filter src/server/main.c,$(MAINS)),$(BUILD)/redoubt-server)
PROGRAMS += $(foreach tool,$(TOOLS),$(call tool_program,$(tool)))

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))

# --- Generated files ---

# Stores a command's output in the target, whose time changes only when its text does.
write_if_changed = mkdir -p $(@D) && { $(1); } > $@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }

# Prints MACRO(name) for each `const TYPE name` defined in the files: $(call registry,TYPE,MACRO,files).
registry = sed -n 's/^const $(1) \([A-Za-z0-9_]*\).*/$(2)(\1)/p' /dev/null $(3)

REGISTRIES := $(GENERATED)/command_families.inc

$(GENERATED)/command_families.inc: FORCE
	@$(call write_if_changed,$(call registry,CommandFamily,COMMAND_FAMILY,$(filter src/commands/%,$(SOURCES))))

$(GENERATED)/flags: FORCE
	@$(call write_if_changed,echo '$(subst ','\'',$(CC) $(ALL_CFLAGS) $(ALL_LDFLAGS) $(LDLIBS))')

$(GENERATED)/members: FORCE
	@$(call write_if_changed,echo $(LIBRARY_OBJECTS))

# --- Programs ---

all: $(PROGRAMS) $(LIBRARY)

$(BUILD)/objects/%.o: %.c $(GENERATED)/flags | $(REGISTRIES)
	@mkdir -p $(@D)
	$(COMPILE)

$(LIBRARY): $(LIBRARY_OBJECTS) $(GENERATED)/members
	@rm -f $@
	@$(AR) qcsT $@ $(LIBRARY_OBJECTS)

$(BUILD)/redoubt-server: $(call objects_of,src/server/main.c) $(LIBRARY)
	$(LINK)

define tool_rule
$(call tool_program,$(1)): $(call objects_of,$(filter src/tools/$(1)/%,$(SOURCES))) $(LIBRARY)
	$$(LINK)
endef
$(foreach tool,$(TOOLS),$(eval $(call tool_rule,$(tool))))

$(UNIT_TESTS): $(BUILD)/tests/unit/%: $(BUILD)/objects/tests/unit/%.o $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

# The data stays outside $(BUILD), where `make clean` would delete it.
run: all
	@mkdir -p data
	$(BUILD)/redoubt-server redis.conf --dir data $(ARGS)

clean:
	rm -rf $(BUILD)

# --- Tests ---

unit-tests: $(UNIT_TESTS)

# A tests/*/*.mk file adds what its tests need with `test-programs: FILE`.
test-programs: all unit-tests

test: test-programs
	$(TCLSH) tests/run.tcl --build $(BUILD) $(TESTS)

test-peers: all
	$(TCLSH) tests/run.tcl --build $(BUILD) $(or $(TESTS),tests/peers)

-include $(wildcard .ci/*.mk src/*/*.mk tests/*/*.mk)
-include $(call find_files,$(BUILD)/objects,*.d)
