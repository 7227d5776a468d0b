hwy_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
threads_dep = dependency('threads')

core_sources = files(
  'bilateral_stage.cc',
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

core_lib = static_library('bilateral-core', core_sources,
  cpp_args: core_args,
  cpp_pch: 'pch/core.h',
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

core_dep = declare_dependency(
  link_with: core_lib,
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep])
