# The npm packages of tests/peers/apps, and the linters for the languages used there.

APPS := tests/peers/apps
NODE_PACKAGES := $(APPS)/node_modules/.package-lock.json

$(NODE_PACKAGES): $(APPS)/package-lock.json
	cd $(APPS) && npm ci --silent --no-audit --no-fund --ignore-scripts

test-peers: $(NODE_PACKAGES)

.PHONY: lint-apps
lint: lint-apps

lint-apps: $(NODE_PACKAGES)
	@cd $(APPS) && node_modules/.bin/eslint .
	@/usr/bin/python3 -m flake8 --max-line-length 110 $(call find_files,tests,*.py)
	@rubocop --cache false --disable-pending-cops --format emacs $(call find_files,tests,*.rb)
