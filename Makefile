PREFIX ?= /usr/local
DESTDIR ?=
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
FUZZ_SECONDS ?= 300
# A range of simulated jobs, or one to be told in full.
SEEDS ?= 0..100000
# A package's build sets this to `true`, as it may install nothing.
NEED ?= scripts/install-packages

# CUPS looks for filters in one place, whatever the prefix. CUPS 2.5 has no cups-config, and Debian's 2.4 no cups.pc.
SERVER_BIN = $(shell pkg-config --variable=cups_serverbin cups 2>/dev/null || cups-config --serverbin 2>/dev/null)
FILTER_DIR ?= $(or $(SERVER_BIN),/usr/lib/cups)/filter
DEB_DIR ?= $(CARGO_TARGET_DIR)/deb
DIST_DIR ?= $(CARGO_TARGET_DIR)/dist
RPM_DIR ?= $(CARGO_TARGET_DIR)/rpm
CROSS_DIR ?= $(CARGO_TARGET_DIR)/cross
ZSH_COMPLETIONS ?= zsh/vendor-completions

NATIVE_ARCH := $(shell dpkg --print-architecture 2>/dev/null)
ARCH ?= $(NATIVE_ARCH)
ARM_ARCHES = arm64 armhf
QEMU_arm64 = qemu-aarch64
QEMU_armhf = qemu-arm

# Set BIN to a folder with a built tillroll to install or package that instead. RUNNER is what it takes to run it here.
ifneq ($(filter-out $(NATIVE_ARCH),$(filter $(ARM_ARCHES),$(ARCH))),)
BIN ?= $(CROSS_DIR)/$(ARCH)/bin
SYSROOT = $(abspath $(CROSS_DIR))/$(ARCH)/sysroot
RUNNER = $(QEMU_$(ARCH)) -L "$(SYSROOT)"
CROSS_ENVIRONMENT = SYSROOT="$(SYSROOT)" RUNNER='$(RUNNER)' RUSTC_PACKAGE="$$(cat "$(abspath $(CROSS_DIR))/rust/package")"
endif
BIN ?= $(CARGO_TARGET_DIR)/release

# The source tarball carries its crates.
ifneq ($(wildcard vendor),)
VENDORED = --offline --config 'source.crates-io.replace-with="vendor"' --config 'source.vendor.directory="vendor"'
endif

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
TARBALL = $(DIST_DIR)/tillroll-$(VERSION).tar.gz
SOURCES = $(wildcard Cargo.* build.rs) ppd/models.toml $(shell find src -name '*.rs' 2>/dev/null)
FILTERS = rastertotill documenttotill commandtotill
SHARE = $(DESTDIR)$(PREFIX)/share
COMPLETIONS = bash-completion/completions/tillroll $(ZSH_COMPLETIONS)/_tillroll fish/vendor_completions.d/tillroll.fish

.PHONY: build packages test demo score bench soak soak-cups simulate fuzz ppds copyright install uninstall
.PHONY: deb dist deb-source rpm test-arm test-upgrade clean

build: $(BIN)/tillroll

# A file target, so that `sudo make install` after `make` needs no cargo. Under a filter's name, it is that filter.
$(CARGO_TARGET_DIR)/release/tillroll: $(SOURCES)
	$(NEED) build
	$(CARGO) build --release --locked --bin tillroll $(VENDORED)
	touch $@
	for filter in $(FILTERS); do ln -f $@ $(@D)/$$filter; done

$(ARM_ARCHES:%=$(CROSS_DIR)/%/bin/tillroll): $(CROSS_DIR)/%/bin/tillroll: $(SOURCES)
	$(NEED) build $*
	CARGO="$(CARGO)" scripts/cross-build $* "$(CROSS_DIR)"

packages:
	$(NEED) build run deb test
	scripts/install-python "$(CARGO_TARGET_DIR)/python"

test: packages
	$(CARGO) test --locked

demo:
	$(NEED) build run
	$(CARGO) test --locked --profile quick --test demo -- $(CARGO_TARGET_DIR)/demo

score: packages build
	$(NEED) score
	"$(CARGO_TARGET_DIR)/python/bin/python" -B -m score --tool "$(BIN)/tillroll" --folder "$(CARGO_TARGET_DIR)/score"

bench: packages
	$(CARGO) bench --locked --bench wire
	$(CARGO) bench --locked --bench time

soak: packages
	$(CARGO) test --locked --no-run --lib --test soak
	$(MAKE) -j 2 simulate soak-cups

soak-cups:
	$(CARGO) test --locked --test soak

simulate:
	SEEDS=$(SEEDS) $(CARGO) test --locked --lib simulation -- --ignored --nocapture

fuzz:
	$(NEED) build run
	scripts/fuzz $(FUZZ_SECONDS)

ppds:
	rm -f ppd/*.ppd
	$(CARGO) run --quiet -- generate --ppds ppd
	sed -i '/^| Model | Printer /,$$d' docs/models.md
	$(CARGO) run --quiet -- models --table >> docs/models.md

copyright:
	scripts/crates copyright

# The one program lies among the filters, where AppArmor and SELinux expect them, and its four names are links.
install: build
	install -D -m 755 -t "$(DESTDIR)$(FILTER_DIR)" "$(BIN)/tillroll"
	for filter in $(FILTERS); do ln -sf tillroll "$(DESTDIR)$(FILTER_DIR)/$$filter"; done
	install -d "$(DESTDIR)$(PREFIX)/bin"
	ln -sfr "$(DESTDIR)$(FILTER_DIR)/tillroll" "$(DESTDIR)$(PREFIX)/bin/tillroll"
	install -D -m 644 -t "$(SHARE)/ppd/tillroll" ppd/*.ppd
	set -e; made=$$(mktemp -d); trap 'rm -r "$$made"' EXIT; \
	$(RUNNER) "$(BIN)/tillroll" generate --manuals "$$made" --completions "$$made"; \
	mv "$$made/tillroll.bash" "$$made/tillroll"; \
	install -D -m 644 -t "$(SHARE)/man/man1" "$$made"/*.1; \
	for file in $(COMPLETIONS); do install -D -m 644 "$$made/$${file##*/}" "$(SHARE)/$$file"; done
	for filter in $(FILTERS); do install -D -m 644 man/filters.8 "$(SHARE)/man/man8/$$filter.8"; done

uninstall:
	rm -f "$(DESTDIR)$(PREFIX)/bin/tillroll" $(COMPLETIONS:%="$(SHARE)/%")
	rm -f "$(DESTDIR)$(FILTER_DIR)/tillroll" $(FILTERS:%="$(DESTDIR)$(FILTER_DIR)/%")
	rm -f "$(SHARE)"/man/man1/tillroll.1 "$(SHARE)"/man/man1/tillroll-*.1 $(FILTERS:%="$(SHARE)/man/man8/%.8")
	rm -rf "$(SHARE)/ppd/tillroll"

# Packs the program that `make` built, in a copy, as dpkg-buildpackage writes into its folder and the one above.
# -d lets Rust come from rustup.
deb: build
	$(if $(filter $(NATIVE_ARCH) $(ARM_ARCHES),$(ARCH)),,$(error ARCH must be $(NATIVE_ARCH) or one of $(ARM_ARCHES)))
	$(NEED) deb
	rm -rf "$(DEB_DIR)/source" "$(DEB_DIR)"/*_$(ARCH).*
	mkdir -p "$(DEB_DIR)/source"
	cp -r Cargo.toml Makefile README.md debian docs man ppd "$(DEB_DIR)/source"
	cd "$(DEB_DIR)/source" && MAKEFLAGS= ARCH= BIN="$(abspath $(BIN))" CARGO_TARGET_DIR=target $(CROSS_ENVIRONMENT) \
		dpkg-buildpackage --host-arch $(ARCH) -b -d -us -uc
	rm -r "$(DEB_DIR)/source"
	@ls "$(DEB_DIR)"/*_$(ARCH).deb

# The files that git tracks, as they are now, and the crates.
dist:
	$(NEED) dist
	rm -rf "$(DIST_DIR)"
	mkdir -p "$(DIST_DIR)/tillroll-$(VERSION)"
	git ls-files -z -- ':!.gitignore' | xargs -0 cp --parents -t "$(DIST_DIR)/tillroll-$(VERSION)"
	scripts/crates vendor "$(DIST_DIR)/tillroll-$(VERSION)"
	tar -C "$(DIST_DIR)" --sort=name --owner=0 --group=0 --mtime="@$$(git log -1 --format=%ct)" -czf "$(TARBALL)" \
		tillroll-$(VERSION)
	@ls "$(TARBALL)"

deb-source: dist
	$(NEED) deb
	cd "$(DIST_DIR)" && dpkg-source --build tillroll-$(VERSION)

# Only where rpm keeps the system's packages can it check the spec's BuildRequires.
rpm: dist
	$(NEED) build rpm
	MAKEFLAGS= rpmbuild -ta $(if $(NATIVE_ARCH),--nodeps) --define "_topdir $(abspath $(RPM_DIR))" "$(TARBALL)"

test-arm: deb
	$(NEED) run test
	for arch in $(ARM_ARCHES); do $(MAKE) deb ARCH=$$arch || exit; done
	scripts/test-arm "$(DEB_DIR)" "$(CROSS_DIR)"

test-upgrade: deb
	$(NEED) run upgrade
	scripts/test-upgrade "$(DEB_DIR)"/*_$(ARCH).deb "$(CARGO_TARGET_DIR)/released"

clean:
	$(CARGO) clean
