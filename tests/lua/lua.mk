$(BUILD)/tests/run-lua: $(call objects_of,tests/lua/run_lua.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

test-programs test-peers: $(BUILD)/tests/run-lua
