# Built from the tarball that `make dist` makes, which carries the crates. `make rpm` does both.

# The release profile strips the program.
%global debug_package %{nil}
# CUPS keeps its filters here on every architecture.
%global filter_dir %{_prefix}/lib/cups/filter
%global make_settings NEED=true CARGO_TARGET_DIR=target PREFIX=%{_prefix} FILTER_DIR=%{filter_dir} ZSH_COMPLETIONS=zsh/site-functions

Name:           tillroll
Version:        0.3.0
Release:        1%{?dist}
Summary:        CUPS driver for thermal receipt printers
# Tillroll's own terms, and then what the crates add. debian/copyright lists each crate.
License:        (MIT OR Apache-2.0) AND MIT AND Apache-2.0 AND BSD-3-Clause AND CC0-1.0 AND Unicode-3.0 AND Zlib
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  cargo >= 1.92
BuildRequires:  clang-devel
BuildRequires:  cups-devel
BuildRequires:  gcc
BuildRequires:  make
BuildRequires:  pkgconfig
BuildRequires:  rust >= 1.92
Requires:       cups-filesystem
Requires:       dejavu-sans-mono-fonts
Recommends:     cups
Recommends:     cups-client
Recommends:     cups-filters
Recommends:     ghostscript
Recommends:     poppler-utils
Suggests:       google-noto-sans-cjk-fonts
Suggests:       google-noto-sans-fonts

%description
Tillroll is a CUPS driver for Wincor Nixdorf, Epson TM, Star, TransAct iTherm
and compatible ESC/POS receipt printers. It lays documents out for the roll,
works the cutter and cash drawers, and reports paper and cover faults.

%prep
%setup -q

%build
export CARGO_HOME="$PWD/cargo-home"
make %{make_settings}

%install
make install DESTDIR=%{buildroot} %{make_settings}

%files
%license LICENSE-APACHE LICENSE-MIT debian/copyright cargo-vendor.txt
%doc README.md docs
%{_bindir}/tillroll
%{filter_dir}/tillroll
%{filter_dir}/*totill
%{_datadir}/ppd/tillroll/
%{_datadir}/bash-completion/completions/tillroll
%{_datadir}/fish/vendor_completions.d/tillroll.fish
%{_datadir}/zsh/site-functions/_tillroll
%{_mandir}/man1/tillroll*.1*
%{_mandir}/man8/*totill.8*

%changelog
* Fri Dec 25 2026 Tillroll developers <tillroll@example.org> - 0.3.0-1
- debian/changelog says what is new.

* Thu Dec 24 2026 Tillroll developers <tillroll@example.org> - 0.2.0-1
- First RPM. debian/changelog says what is new.
