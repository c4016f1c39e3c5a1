# What the packaging scripts and the editor tests share. Sourced.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Exports PTSO_BINARY as an absolute path: the binary that it names already, or else a fresh release build.
build_server() {
  if [[ -z ${PTSO_BINARY:-} ]]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    PTSO_BINARY=$root/target/release/ptso
    [[ ! -e $PTSO_BINARY.exe ]] || PTSO_BINARY+=.exe
  fi
  PTSO_BINARY=$(realpath "$PTSO_BINARY")
  export PTSO_BINARY
}

# Installs the locked npm packages, unless the lock file is older than the last installation.
install_npm_packages() {
  if [[ ! $root/node_modules/.package-lock.json -nt $root/package-lock.json ]]; then
    (cd "$root" && npm ci --ignore-scripts --loglevel error)
  fi
}

# write_notices FILE: the licences of the crates in the binary. Only Cargo knows where their texts are.
write_notices() {
  if command -v cargo >/dev/null; then
    node "$root/scripts/notices.mjs" >"$1"
  else
    echo "warning: without Cargo, the package lacks the licence notices of the binary's crates" >&2
  fi
}

# This machine as VS Code names it: linux-x64, darwin-arm64, …
platform() {
  node -p 'process.platform + "-" + process.arch'
}

# What the packages are called, such as ptso-0.1.0-linux-x64.
package_name() {
  local version
  version=$("$PTSO_BINARY" --version)
  echo "ptso-${version#ptso }-$(platform)"
}
