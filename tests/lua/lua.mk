$(BUILD)/tests/run-lua: $(call objects_of,tests/lua/run_lua.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

test-programs test-peers: $(BUILD)/tests/run-lua

.PHONY: lint-lua
lint: lint-lua

lint-lua:
	@luacheck --quiet --no-color --config tests/lua/luacheckrc $(call find_files,tests/lua,*.lua)
