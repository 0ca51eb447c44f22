$(BUILD)/tests/server/print_datagrams: $(call objects_of,tests/server/print_datagrams.c)
	@mkdir -p $(@D)
	$(LINK)

test-programs: $(BUILD)/tests/server/print_datagrams

# Built without sanitizers, whose run-time library the server brings.
$(BUILD)/tests/server/mock_system.so: tests/server/mock_system.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE_FLAGS) $(WERROR) -shared -fPIC $< -o $@

test-programs: $(BUILD)/tests/server/mock_system.so
