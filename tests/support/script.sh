# shellcheck shell=bash
# Start of every test that is a shell script: moves to an empty folder outside the checkout, which
# is removed at the end. Such tests use the finished build in $BUILD_DIR, by default build/.
set -euo pipefail

# shellcheck source=scripts/lib/build.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/build.sh"

work=$(mktemp -d)
cleanup=:
trap 'eval "$cleanup"; rm -rf "$work"' EXIT
cd "$work"
cp "$root/examples/media/pine.mp4" clip.mp4

# at_exit COMMAND: runs it however the test ends, before those given earlier.
at_exit() {
  cleanup="$1 || true; $cleanup"
}

fail() {
  echo "FAIL: $*" >&2
  exit 1
}

passed() {
  echo "ok: $*"
}

# Runs a command, and shows its output only if it fails. The output stays in the file `log`.
quietly() {
  "$@" >"$work/log" 2>&1 || {
    cat "$work/log" >&2
    fail "$*"
  }
}

# refuses TEXT COMMAND...: the command must fail with one line on stderr, which holds TEXT.
refuses() {
  local text=$1
  shift
  if "$@" >/dev/null 2>"$work/log"; then fail "succeeded: $*"; fi
  [[ $(wc -l <"$work/log") == 1 && $(<"$work/log") == *"$text"* ]] ||
    fail "$*: wanted one line with '$text', got: $(<"$work/log")"
  passed "$(<"$work/log")"
}
