$(BUILD)/tests/server/print_datagrams: $(call objects_of,tests/server/print_datagrams.c)
	@mkdir -p $(@D)
	$(LINK)

test-programs: $(BUILD)/tests/server/print_datagrams
