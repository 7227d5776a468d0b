# shellcheck shell=bash disable=SC2154  # .ci/run sets ci_dir, results, stage and skipped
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

# record_targets DIR [RUNNER...]: keeps for the summary the targets that the build's tests run on.
record_targets() {
  "${@:2}" ninja -C "$1" simd-targets | tee "$results/$stage.log"
  sed -n 's/^SIMD targets: //p' "$results/$stage.log" >"$results/$stage.targets"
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
  record_targets "$dir" "${fixed_addresses[@]}"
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
  build_gcc
  record_targets "$BUILD_DIR"
  scripts/test
}

# One target for each width of vector.
stage_clang() {
  require_build_packages gstreamer1.0-plugins-good clang-14
  # Clang would refuse a precompiled header that ccache kept from an earlier checkout.
  local flags="-Xclang -fno-pch-timestamp"
  CC=clang-14 CXX=clang++-14 configure "$ci_dir/clang" -Dwerror=true -Ddebug=false \
    -Dtests=enabled -Dcpp_args="$flags $(without_targets SSSE3 AVX3)"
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

# fetch_sysroot ARCHITECTURE DIR PACKAGE...: unpacks another architecture's packages into a folder.
# APT keeps their lists there too, so the host's architectures and packages stay as they are.
fetch_sysroot() {
  local architecture=$1 sysroot=$2 deb
  shift 2
  [[ ! -f $sysroot/complete ]] || return 0
  mkdir -p "$sysroot/apt/lists/partial"
  touch "$sysroot/apt/status"
  local apt=(apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture"
    -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$sysroot/apt"
    -o Dir::State::Lists="$sysroot/apt/lists" -o Dir::State::status="$sysroot/apt/status")
  "${apt[@]}" update || true # as in require_packages
  (cd "$sysroot/apt" && "${apt[@]}" download "$@")
  for deb in "$sysroot"/apt/*.deb; do
    dpkg-deb --extract "$deb" "$sysroot"
  done
  touch "$sysroot/complete"
}

# configure_cross NAME ARCHITECTURE TRIPLET: sets up the core and its tests from .ci/NAME.ini.
configure_cross() {
  local dir=$ci_dir/$1 sysroot=$ci_dir/$2-sysroot
  require_packages g++ meson ninja-build pkgconf "g++-$3" qemu-user
  fetch_sysroot "$2" "$sysroot" libhwy-dev libhwy1 check libsubunit-dev libsubunit0
  printf "[constants]\nsysroot = '%s'\n" "$sysroot" >"$sysroot/sysroot.ini"
  [[ -f $dir/build.ninja ]] ||
    configure "$dir" --cross-file "$sysroot/sysroot.ini" --cross-file ".ci/$1.ini" \
      -Dplugin=false -Dtests=enabled -Dwerror=true -Ddebug=false
}

stage_aarch64() {
  local dir=$ci_dir/aarch64
  configure_cross aarch64 arm64 aarch64-linux-gnu
  meson compile -C "$dir"
  run_tests "$dir" 20 --suite core

  # Highway 1.0.3 lets the compiler use these with NEON, and a Raspberry Pi 3 or 4 lacks them.
  aarch64-linux-gnu-objdump --disassemble "$dir/core/libbilateral-core.a" >"$dir/core.s"
  if grep -Ew 'aes(e|d|mc|imc)|pmull2?|sha(1|256)[a-z0-9]+' "$dir/core.s"; then
    echo "The kernels need the cryptographic extension" >&2
    return 1
  fi
}

# armv7_configuration NAME OPTION...: prints what Meson says of the armv7 build with these options.
armv7_configuration() {
  local dir=$ci_dir/armv7-$1
  shift
  rm -rf "$dir"
  meson setup "$dir" --cross-file "$ci_dir/armhf-sysroot/sysroot.ini" --cross-file .ci/armv7.ini \
    -Dplugin=false "$@"
}

# ARMv7 has kernels of its own only where it lacks aarch64's instructions, so a few tests will do.
stage_armv7() {
  local dir=$ci_dir/armv7 said
  configure_cross armv7 armhf arm-linux-gnueabihf
  run_tests "$dir" 20 core-{target,packing,direct,denoise_motion}
  grep -qw NEON "$results/armv7.targets"

  # The first Raspberry Pi and the Zero. Debian's libraries cannot run there, so it is only set up.
  local armv6='-march=armv6 -marm -mfpu=vfp'
  said=$(armv7_configuration as-armv6 -Dneon=disabled -Dcpp_args="$armv6")
  if [[ $said != *'Only the scalar kernels'* || $said != *'Library atomic found: YES'* ]]; then
    echo "$said"
    echo "An ARMv6 build must link libatomic, and warn that it is scalar" >&2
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
  # The bad plugins bring the analytics library, whose metadata the regions read.
  [[ -f $prefix/lib/pkgconfig/gstreamer-analytics-1.0.pc ]] ||
    micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge gstreamer \
      gst-plugins-{base,good,bad} libhwy glib check pkg-config meson ninja g{xx,cc}_linux-64 zlib \
      expat
  "${within[@]}" pkg-config --print-provides gstreamer-1.0 libhwy
  # What is left is the new baseline, SSE2, and one target for each wider vector that can run.
  local skip=(SSSE3 SSE4 AVX3 AVX3_DL AVX3_ZEN4 AVX10_2)
  grep -qw avx512_fp16 /proc/cpuinfo || skip+=(AVX3_SPR)
  [[ -f $dir/build.ninja ]] ||
    "${within[@]}" meson setup -Dwerror=true -Ddebug=false -Dtests=enabled -Dexamples=enabled \
      -Danalytics=enabled -Dcpp_args="$(without_targets "${skip[@]}")" "$dir"
  "${within[@]}" meson compile -C "$dir"
  record_targets "$dir" "${within[@]}"
  "${within[@]}" meson test -C "$dir" --print-errorlogs
}
