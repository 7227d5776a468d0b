# shellcheck shell=bash disable=SC2154  # .ci/run sets root and ci_dir
# Stages that build the project one way each, and run its test suites.

configure_gcc() {
  require_build_packages gstreamer1.0-plugins-good
  CC=gcc CXX=g++ configure "$BUILD_DIR" -Dwerror=true -Dtests=enabled -Dexamples=enabled
}

# For the stages that use the main build, when they are run alone.
build_gcc() {
  configure_gcc
  meson compile -C "$BUILD_DIR"
}

stage_tests() {
  configure_gcc
  scripts/test
}

stage_clang() {
  require_build_packages gstreamer1.0-plugins-good clang-14
  CC=clang-14 CXX=clang++-14 configure "$ci_dir/clang" -Dwerror=true -Ddebug=false -Dtests=enabled
  meson compile -C "$ci_dir/clang"
  meson test -C "$ci_dir/clang" --print-errorlogs
}

# sanitized NAME SANITIZERS [TEST OPTION...]
sanitized() {
  local dir=$ci_dir/$1 sanitizers=$2
  shift 2
  require_build_packages gstreamer1.0-plugins-good
  # Line tables are enough for reports, and full debug information doubles the compile time.
  local flags='-g1 -fno-sanitize-recover=all'
  CC=gcc CXX=g++ configure "$dir" -Db_sanitize="$sanitizers" -Ddebug=false -Dtests=enabled \
    -Dexamples=disabled -Dc_args="$flags" -Dcpp_args="$flags"
  # GCC 12's sanitizers cannot start under the wide address randomisation of recent kernels.
  local fixed_addresses=(setarch --addr-no-randomize)
  "${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()
  G_SLICE=always-malloc CK_TIMEOUT_MULTIPLIER=10 \
    "${fixed_addresses[@]}" meson test -C "$dir" --print-errorlogs --timeout-multiplier 10 "$@"
}

stage_asan() {
  UBSAN_OPTIONS=print_stacktrace=1 sanitized asan address,undefined
}

stage_tsan() {
  TSAN_OPTIONS=halt_on_error=1 sanitized tsan thread --suite threads
}

# Unpacks arm64 packages into a folder. APT keeps their lists there too, so the host's
# architectures and packages stay as they are.
fetch_arm64_sysroot() {
  local sysroot=$1 deb
  shift
  [[ ! -f $sysroot/complete ]] || return 0
  mkdir -p "$sysroot/apt/lists/partial"
  touch "$sysroot/apt/status"
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
    -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$sysroot/apt"
    -o Dir::State::Lists="$sysroot/apt/lists" -o Dir::State::status="$sysroot/apt/status")
  "${apt[@]}" update || true # as in require_packages
  (cd "$sysroot/apt" && "${apt[@]}" download "$@")
  for deb in "$sysroot"/apt/*.deb; do
    dpkg-deb --extract "$deb" "$sysroot"
  done
  touch "$sysroot/complete"
}

stage_aarch64() {
  require_packages g++ meson ninja-build pkgconf g++-aarch64-linux-gnu qemu-user
  local sysroot=$ci_dir/arm64-sysroot dir=$ci_dir/aarch64
  fetch_arm64_sysroot "$sysroot" libhwy-dev libhwy1 check libsubunit-dev libsubunit0
  printf "[constants]\nsysroot = '%s'\n" "$sysroot" >"$sysroot/sysroot.ini"
  [[ -f $dir/build.ninja ]] ||
    configure "$dir" --cross-file "$sysroot/sysroot.ini" --cross-file .ci/aarch64.ini \
      -Dplugin=false -Dtests=enabled -Dwerror=true -Ddebug=false
  CK_TIMEOUT_MULTIPLIER=20 meson test -C "$dir" --print-errorlogs --timeout-multiplier 20 \
    --suite core
}
