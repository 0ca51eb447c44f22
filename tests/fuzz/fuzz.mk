# Each tests/fuzz/NAME_fuzz.c is a libFuzzer target. tests/fuzz/corpus/NAME holds its seeds and past findings,
# which `make test` replays without libFuzzer. `make fuzz` needs clang, and leaves what it finds in build/fuzz.
#
#   make fuzz [FUZZ_SECONDS=120] [FUZZ_TARGETS="rdb log"]

FUZZ_NAMES := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_TARGETS ?= $(FUZZ_NAMES)
FUZZ_SECONDS ?= 120
FUZZ_CC ?= clang
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_FLAGS := -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=10 -malloc_limit_mb=512 -verbosity=0 \
    -print_final_stats=1

FUZZ_REPLAYS := $(FUZZ_NAMES:%=$(BUILD)/tests/fuzz/%_replay)

.PHONY: fuzz fuzzers

test-programs: $(FUZZ_REPLAYS)

$(FUZZ_REPLAYS): $(BUILD)/tests/fuzz/%_replay: $(call objects_of,tests/fuzz/%_fuzz.c tests/fuzz/replay.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

$(FUZZ_NAMES:%=$(BUILD)/%_fuzz): $(BUILD)/%_fuzz: $(call objects_of,tests/fuzz/%_fuzz.c) $(LIBRARY)
	$(LINK) -fsanitize=fuzzer

fuzzers:
	$(MAKE) BUILD=$(FUZZ_BUILD) CC="$(FUZZ_CC)" SANITIZE=address OPTIMIZE=-O1 CFLAGS=-fsanitize=fuzzer-no-link \
	    $(FUZZ_TARGETS:%=$(FUZZ_BUILD)/%_fuzz)

fuzz: fuzzers
	@set -e; for name in $(FUZZ_TARGETS); do \
	    echo "Fuzzing $$name for $(FUZZ_SECONDS) s"; \
	    mkdir -p $(FUZZ_BUILD)/corpus/$$name; \
	    $(FUZZ_BUILD)/$${name}_fuzz $(FUZZ_FLAGS) -artifact_prefix=$(FUZZ_BUILD)/$$name- \
	        $(FUZZ_BUILD)/corpus/$$name tests/fuzz/corpus/$$name; \
	done
