# Installation, the source tarball and the Debian package. docs/installation.md describes them.

PREFIX ?= /usr/local
# sh and zsh pass PREFIX=~/.local on as it is, which would make a folder named ~ in the checkout.
ifneq ($(filter ~/%,$(PREFIX)),)
override PREFIX := $(patsubst ~/%,$(HOME)/%,$(PREFIX))
endif
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/redoubt
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),,$(PREFIX))/etc
UNITDIR ?= $(PREFIX)/lib/systemd/system
SYSUSERSDIR ?= $(PREFIX)/lib/sysusers.d

VERSION := $(shell sed -n 's/.*define REDOUBT_VERSION "\(.*\)"/\1/p' src/os/version.h)
PROGRAM_NAMES := $(notdir $(PROGRAMS))
MAN_PAGES := $(wildcard docs/man/*.1)
MANUAL := $(wildcard README.md docs/*.md docs/*.svg) COPYING redis.conf
INSTALLED_CONFIG = $(DESTDIR)$(SYSCONFDIR)/redoubt/redis.conf

UNITS := $(notdir $(basename $(wildcard src/packaging/*.service.in)))

# The services run as their own user, in a sandbox that hides home folders and temporary ones.
HIDDEN_FROM_SERVICES := /home /root /run/user /tmp /var/tmp $(filter-out /,$(HOME))
hidden_paths = $(filter $(HIDDEN_FROM_SERVICES:=/%),$(abspath $(BINDIR) $(SYSCONFDIR)/redoubt))

.PHONY: install install-units install-redis-links uninstall dist deb lint-man

# An existing configuration is never replaced.
install: all $(if $(hidden_paths),,install-units)
	install -d "$(DESTDIR)$(BINDIR)" "$(DESTDIR)$(MANDIR)/man1" "$(DESTDIR)$(DOCDIR)/docs" \
	    "$(DESTDIR)$(SYSCONFDIR)/redoubt"
	install -m 755 $(PROGRAMS) "$(DESTDIR)$(BINDIR)"
	install -m 644 $(MAN_PAGES) "$(DESTDIR)$(MANDIR)/man1"
	install -m 644 $(filter-out docs/%,$(MANUAL)) "$(DESTDIR)$(DOCDIR)"
	install -m 644 $(filter docs/%,$(MANUAL)) "$(DESTDIR)$(DOCDIR)/docs"
	test -e "$(INSTALLED_CONFIG)" || install -m 644 redis.conf "$(INSTALLED_CONFIG)"
	@$(if $(hidden_paths),echo "No systemd unit was installed: a service could not see $(firstword $(hidden_paths)).")

install-units: all
	install -d "$(DESTDIR)$(UNITDIR)" "$(DESTDIR)$(SYSUSERSDIR)"
	for unit in $(UNITS); do \
	    sed -e 's|@BINDIR@|$(abspath $(BINDIR))|' -e 's|@SYSCONFDIR@|$(abspath $(SYSCONFDIR))|' \
	        -e '/^@SANDBOX@$$/{r src/packaging/sandbox.conf' -e 'd}' src/packaging/$$unit.in \
	        > "$(DESTDIR)$(UNITDIR)/$$unit" && chmod 644 "$(DESTDIR)$(UNITDIR)/$$unit" || exit; \
	done
	install -m 644 src/packaging/sysusers.conf "$(DESTDIR)$(SYSUSERSDIR)/redoubt.conf"

# Fails rather than replace a real Redis program. Redis has no counterpart of redoubt-backup.
install-redis-links: install
	cd "$(DESTDIR)$(BINDIR)" && for name in $(filter-out backup,$(PROGRAM_NAMES:redoubt-%=%)); do \
	    [ "$$(readlink redis-$$name)" = redoubt-$$name ] || ln -s redoubt-$$name redis-$$name || exit; \
	done

# Leaves the data, a configuration that was edited, and redis-* programs that are not our links.
uninstall:
	for name in $(PROGRAM_NAMES:redoubt-%=%); do \
	    link="$(DESTDIR)$(BINDIR)/redis-$$name"; \
	    [ "$$(readlink "$$link")" != redoubt-$$name ] || rm "$$link"; \
	    rm -f "$(DESTDIR)$(BINDIR)/redoubt-$$name" "$(DESTDIR)$(MANDIR)/man1/redoubt-$$name.1"; \
	done
	! cmp -s redis.conf "$(INSTALLED_CONFIG)" || rm "$(INSTALLED_CONFIG)"
	rm -f $(foreach unit,$(UNITS),"$(DESTDIR)$(UNITDIR)/$(unit)") "$(DESTDIR)$(SYSUSERSDIR)/redoubt.conf"
	rm -f $(foreach page,$(MANUAL),"$(DESTDIR)$(DOCDIR)/$(page)")
	rmdir "$(DESTDIR)$(DOCDIR)/docs" "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(SYSCONFDIR)/redoubt" 2>/dev/null || true

dist:
	@mkdir -p $(BUILD)
	tar --create --gzip --file $(BUILD)/redoubt-$(VERSION).tar.gz --transform 's|^|redoubt-$(VERSION)/|' \
	    --sort=name --owner=0 --group=0 --numeric-owner --exclude=node_modules --exclude=__pycache__ \
	    Makefile $(filter-out docs/%,$(MANUAL)) .ci .clang-format .clang-tidy deps docs src tests

DEB_ROOT = $(abspath $(BUILD))/deb

deb: all
	rm -rf "$(DEB_ROOT)"
	$(MAKE) install DESTDIR="$(DEB_ROOT)" PREFIX=/usr UNITDIR=/lib/systemd/system
	src/packaging/debian/assemble "$(DEB_ROOT)" $(VERSION) $(BUILD)

lint: lint-man

lint-man:
	@mandoc -T lint -W warning $(MAN_PAGES)
