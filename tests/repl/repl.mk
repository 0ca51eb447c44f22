$(BUILD)/tests/slow_resolver.so: tests/repl/slow_resolver.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE_FLAGS) $(WERROR) -O1 -shared -fPIC $< -ldl -o $@

test-programs: $(BUILD)/tests/slow_resolver.so
