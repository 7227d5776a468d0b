# shellcheck shell=bash disable=SC2154  # .ci/run sets root, ci_dir and skipped
# Stages that build the project one way each, and run its test suites.

# Prints the compiler flag that leaves out these Highway targets. Each target costs as much compile
# time as the next, so only the plain GCC build has them all.
without_targets() {
  local IFS='|'
  echo "-DHWY_BROKEN_TARGETS=(${*/#/HWY_})"
}

# For builds that test something other than the kernels.
avx2_only() {
  without_targets SSSE3 SSE4 AVX3 AVX3_DL
}

# Prints the targets that this CPU cannot run. A sanitizer learns nothing from compiling them.
targets_beyond_cpu() {
  grep -qw avx512bw /proc/cpuinfo || echo AVX3
  grep -qw avx512_vbmi2 /proc/cpuinfo || echo AVX3_DL
}

# run_tests DIR SLOWDOWN [OPTION...]: SLOWDOWN stretches the time limits.
run_tests() {
  local dir=$1 slowdown=$2
  shift 2
  # Meson succeeds when the options select no test.
  if [[ $(meson test -C "$dir" --list "$@") == *No\ *tests\ defined* ]]; then
    echo "No tests match: $*" >&2
    return 1
  fi
  # GCC 12's sanitizers cannot start under the wide address randomisation of recent kernels.
  local fixed_addresses=(setarch --addr-no-randomize)
  "${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()
  CK_TIMEOUT_MULTIPLIER=$slowdown "${fixed_addresses[@]}" \
    meson test -C "$dir" --print-errorlogs --timeout-multiplier "$slowdown" "$@"
}

configure_gcc() {
  require_build_packages gstreamer1.0-plugins-good python3-gi gir1.2-gstreamer-1.0
  CC=gcc CXX=g++ configure "$BUILD_DIR" -Dwerror=true -Ddebug=false -Dtests=enabled \
    -Dexamples=enabled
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

# One target for each width of vector.
stage_clang() {
  require_build_packages gstreamer1.0-plugins-good clang-14
  CC=clang-14 CXX=clang++-14 configure "$ci_dir/clang" -Dwerror=true -Ddebug=false \
    -Dtests=enabled -Dcpp_args="$(without_targets SSSE3 AVX3)"
  meson compile -C "$ci_dir/clang"
  run_tests "$ci_dir/clang" 1
}

# sanitized NAME SANITIZERS TARGET_FLAG [TEST OPTION...]
sanitized() {
  local dir=$ci_dir/$1 sanitizers=$2
  # Line tables are enough for reports, and compile faster than full debug information.
  local flags="$3 -g1 -fno-sanitize-recover=all"
  shift 3
  require_build_packages gstreamer1.0-plugins-good
  CC=gcc CXX=g++ configure "$dir" -Db_sanitize="$sanitizers" -Doptimization=1 -Ddebug=false \
    -Dtests=enabled -Dexamples=disabled -Dc_args="$flags" -Dcpp_args="$flags"
  G_SLICE=always-malloc run_tests "$dir" 10 "$@"
}

# Keeps every vector width that can run: SSSE3 has the same as SSE4.
stage_asan() {
  local idle
  mapfile -t idle < <(targets_beyond_cpu)
  UBSAN_OPTIONS=print_stacktrace=1 sanitized asan address,undefined \
    "$(without_targets SSSE3 "${idle[@]}")"
}

stage_tsan() {
  TSAN_OPTIONS=halt_on_error=1 sanitized tsan thread "$(avx2_only)" --suite threads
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
  meson compile -C "$dir"
  run_tests "$dir" 20 --suite core

  # Highway 1.0.3 lets the compiler use these with NEON, and a Raspberry Pi 3 or 4 lacks them.
  aarch64-linux-gnu-objdump --disassemble "$dir/core/libbilateral-core.a" >"$dir/core.s"
  if grep -Ew 'aes(e|d|mc|imc)|pmull2?|sha(1|256)[a-z0-9]+' "$dir/core.s"; then
    echo "The kernels need the cryptographic extension" >&2
    return 1
  fi
}

# The newest GStreamer, Highway, GCC and Meson that conda-forge has.
stage_current() {
  if ! command -v micromamba >/dev/null; then
    echo "Skipped: micromamba is not on the PATH"
    return "$skipped"
  fi
  local prefix=$ci_dir/conda dir=$ci_dir/current
  local within=(micromamba run --prefix "$prefix")
  [[ -x $prefix/bin/meson ]] ||
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge gstreamer \
      gst-plugins-base libhwy glib check pkg-config meson ninja gxx_linux-64 gcc_linux-64 zlib expat
  "${within[@]}" pkg-config --print-provides gstreamer-1.0 libhwy
  # What is left is the new baseline, SSE2, and one target for each wider vector that can run.
  local skip=(SSSE3 SSE4 AVX3 AVX3_DL AVX3_ZEN4 AVX10_2)
  grep -qw avx512_fp16 /proc/cpuinfo || skip+=(AVX3_SPR)
  [[ -f $dir/build.ninja ]] ||
    "${within[@]}" meson setup -Dwerror=true -Ddebug=false -Dtests=enabled -Dexamples=enabled \
      -Dcpp_args="$(without_targets "${skip[@]}")" "$dir"
  "${within[@]}" meson compile -C "$dir"
  "${within[@]}" meson test -C "$dir" --print-errorlogs
}
