# docs/commands.md and docs/directives.md are generated from the server's tables.

.PHONY: references check-references

references: export UPDATE_REFERENCES = 1

references check-references: all
	$(TCLSH) tests/run.tcl --build $(BUILD) .ci/references.tcl
