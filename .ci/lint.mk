# Static checks. `make -j2 lint` runs them all; `make tidy FILES="a.c b.c"` looks at a few files.

C_FILES = $(call find_files,deps src tests,*.[ch])
FILES ?= $(C_FILES)
TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(FILES)))

SHELL_SCRIPTS = $(shell grep -rIlE --exclude-dir=node_modules '^.!.*/(env )?(ba)?sh$$' .ci deps src tests)
LINTERS := format-check check-includes lint-shell tidy

.PHONY: lint format $(LINTERS) $(TIDY_TARGETS)

lint: $(LINTERS)

check-includes:
	@.ci/check-includes

lint-shell:
	@shellcheck $(SHELL_SCRIPTS)

format:
	@clang-format -i $(FILES)

format-check:
	@clang-format --dry-run --Werror $(FILES)

# clang-tidy reports clang's own -Wall -Wextra warnings too, and checks headers through their includers.
tidy: $(TIDY_TARGETS)

$(TIDY_TARGETS): tidy/%: $(REGISTRIES)
	@clang-tidy --quiet $* -- $(LANGUAGE_FLAGS) -fno-caret-diagnostics
