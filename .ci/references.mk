# docs/commands.md and docs/directives.md are generated from the server's tables.

.PHONY: references check-references

$(BUILD)/tests/print_directives: $(call objects_of,tests/tools/print_directives.c) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

references: export UPDATE_REFERENCES = 1

references check-references: all $(BUILD)/tests/print_directives
	$(TCLSH) tests/run.tcl --build $(BUILD) .ci/references.tcl
