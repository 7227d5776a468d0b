hwy_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
threads_dep = dependency('threads')

# Highway keeps the chosen target in a 64-bit atomic, for which ARMv6 has no instruction.
wide_atomics = '''#include <atomic>
  std::atomic<long long> count;
  int main() { return static_cast<int>(++count); }'''
atomic_libs = []
if not cpp.links(wide_atomics, name: '64-bit atomics without libatomic')
  atomic_libs += cpp.find_library('atomic')
endif

core_sources = files(
  'bilateral_stage.cc',
  'denoiser.cc',
  'filter.cc',
  'joint_filter.cc',
  'settings.cc',
)
subdir('base')
subdir('blocks')
subdir('denoise')
subdir('image')
subdir('joint')
subdir('methods')
subdir('plan')

core_args = [
  # Byte permutes make the direct method about twice as fast; Highway 1.0 leaves them out unasked.
  '-DHWY_WANT_AVX3_DL',
  # Kernels keep vectors in arrays, which scalable vectors forbid. Those CPUs run the NEON kernels.
  '-DHWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)',
  # Fusing only where the code says so keeps pixels the same in every copy of an unrolled loop.
  '-ffp-contract=off',
]

# GCC's own AVX-512 header initialises variables with themselves. Highway silences that warning, but
# the precompiled header comes first.
core_args += cpp.get_supported_arguments('-Wno-init-self')

# Watching scopes keeps every vector of the kernels in memory, and triples their compile time.
if '@0@'.format(get_option('b_sanitize')).contains('address')
  core_args += cpp.get_supported_arguments('-fno-sanitize-address-use-after-scope')
endif

# For aarch64, GCC 12.2 can address a loop's stores from a null base. It then takes the function for
# one with no effect, and drops its calls.
if cpp.get_id() == 'gcc' and host_machine.cpu_family() == 'aarch64'
  core_args += '-fno-delete-null-pointer-checks'
endif

# Highway builds NEON kernels for 32-bit Arm only if the whole file may use NEON and VFPv4. The
# compilers of Debian and Raspberry Pi OS assume neither, so ask the CPU where it can be asked.
arm_args = []
if host_machine.cpu_family() == 'arm'
  neon_args = ['-march=armv7-a', '-mfpu=neon-vfpv4']
  if cpp.get_define('__ARM_NEON') != '' and cpp.get_define('__ARM_FEATURE_FMA') != ''
    neon_args = []
  endif
  fused_sum = '''#include <arm_neon.h>
    volatile float one = 1;
    int main() {
      const float32x4_t ones = vdupq_n_f32(one);
      return vgetq_lane_f32(vfmaq_f32(ones, ones, ones), 0) != 2;
    }'''
  neon = get_option('neon').require(cpp.compiles(fused_sum, args: neon_args, name: 'NEON'),
    error_message: 'the compiler cannot build for NEON with VFPv4')
  if neon.auto() and meson.can_run_host_binaries()
    neon = neon.require(cpp.run(fused_sum, args: neon_args, name: 'NEON').returncode() == 0)
  elif neon.auto()
    neon = neon.require(cpp.get_define('__ARM_ARCH').to_int() >= 7)
  endif
  arm_args += neon.allowed() ? neon_args : '-DHWY_COMPILE_ONLY_STATIC'
  # With VFPv4, Highway's headers name __fp16. The other flag drops notes on GCC 7's calling rules.
  arm_args += cpp.get_supported_arguments('-mfp16-format=ieee', '-Wno-psabi')
  add_project_arguments(arm_args, language: 'cpp')
endif

vector_targets = '''#include <hwy/targets.h>
  static_assert((HWY_TARGETS & ~(HWY_SCALAR | HWY_EMU128)) != 0, "");'''
if not cpp.compiles(vector_targets, args: [core_args, arm_args], dependencies: hwy_dep,
                    name: 'SIMD kernels')
  warning('Only the scalar kernels are built, which are many times slower.',
    host_machine.cpu_family() == 'arm' ? 'For a CPU with NEON and VFPv4, pass -Dneon=enabled.' : '')
endif

core_lib = static_library('bilateral-core', core_sources,
  cpp_args: core_args,
  cpp_pch: 'pch/core.h',
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep, atomic_libs],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

core_dep = declare_dependency(
  link_with: core_lib,
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep, atomic_libs])
