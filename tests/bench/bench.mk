.PHONY: bench bench-programs

$(BUILD)/bench/load: $(call objects_of,$(wildcard tests/bench/load/*.c)) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

$(BUILD)/bench/idle-server: $(call objects_of,tests/bench/idle_server.c)
	@mkdir -p $(@D)
	$(LINK)

$(BUILD)/bench/slow_disk.so: tests/bench/slow_disk.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE_FLAGS) $(WERROR) -O1 -shared -fPIC $< -o $@

bench-programs: all $(addprefix $(BUILD)/bench/,load idle-server slow_disk.so)

bench: bench-programs
	@$(MAKE) -s $(NODE_PACKAGES) || echo "Without npm, the job queue's case is skipped."
	$(TCLSH) tests/bench/bench.tcl --build $(BUILD) --peers "$(PEERS)" --chart "$(CHART)" $(CASES)

test-peers: bench-programs
