# Built without sanitizers, whose run-time library the server brings.
$(BUILD)/tests/faulty_disk.so: tests/aof/faulty_disk.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE_FLAGS) $(WERROR) -O1 -shared -fPIC $< -ldl -o $@

test-programs: $(BUILD)/tests/faulty_disk.so
