# shellcheck shell=bash
# The build that the scripts share: in $BUILD_DIR, by default build/ in the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck disable=SC2034  # for the scripts that source this
build_dir=${BUILD_DIR:-$root/build}

# shellcheck source=scripts/lib/packages.sh
source "$root/scripts/lib/packages.sh"

require_build_packages() {
  require_packages gcc g++ meson ninja-build pkgconf libhwy-dev check libgstreamer1.0-dev \
    libgstreamer-plugins-base1.0-dev gstreamer1.0-tools gstreamer1.0-plugins-base "$@"
}

# Adds what it takes to read and write video files.
require_codec_packages() {
  require_build_packages gstreamer1.0-plugins-{good,bad,ugly} gstreamer1.0-libav "$@"
}

# configure DIR [OPTION...]: sets up a build directory, or applies the options to an existing one.
configure() {
  local dir=$1 log
  shift
  if [[ ! -f $dir/build.ninja ]]; then
    log=$(meson setup "$@" "$dir" "$root" 2>&1)
  elif (($#)); then
    log=$(meson configure "$@" "$dir" 2>&1 && ninja -C "$dir" build.ninja 2>&1)
  fi || {
    echo "$log" >&2
    return 1
  }
}
