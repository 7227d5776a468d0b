hwy_dep = dependency('libhwy', version: '>= 1.0.3', include_type: 'system')
threads_dep = dependency('threads')

core_sources = files(
  'blocks/block_model.cc',
  'blocks/frame_driver.cc',
  'blocks/holes.cc',
  'blocks/packing.cc',
  'blocks/plane_driver.cc',
  'blocks/plane_reader.cc',
  'blocks/span_pyramid.cc',
  'blocks/thread_pool.cc',
  'cells/cell_grid.cc',
  'cells/lattice.cc',
  'cells/moving_sum_smoother.cc',
  'cells/separable_smoother.cc',
  'cells/separable_terms.cc',
  'denoise/denoiser.cc',
  'denoise/noise_meter.cc',
  'denoise/prefilter.cc',
  'denoise/prefilter_rows.cc',
  'denoise/prefilter_tables.cc',
  'denoise/strength.cc',
  'denoise/survey.cc',
  'denoise/swatch.cc',
  'filter.cc',
  'frame.cc',
  'kernels.cc',
  'methods/chebyshev/chebyshev_filter.cc',
  'methods/chebyshev/gauss_polynomial.cc',
  'methods/direct/byte_filter.cc',
  'methods/direct/byte_tables.cc',
  'methods/direct/float_filter.cc',
  'methods/direct/window.cc',
  'methods/fourier/cosine_fit.cc',
  'methods/fourier/fourier.cc',
  'methods/fourier/fourier_filter.cc',
  'methods/fourier/local_range.cc',
  'methods/levels/float_filter.cc',
  'methods/levels/level_kernel.cc',
  'methods/levels/level_step.cc',
  'methods/levels/word_filter.cc',
  'methods/moving_sum/moving_sum.cc',
  'methods/multibox/box_fit.cc',
  'methods/multibox/multibox.cc',
  'plan/channel_plan.cc',
  'plan/fastest.cc',
  'plan/plan.cc',
  'settings.cc',
  'simd/target.cc',
)

core_args = [
  # Byte permutes make the direct method about twice as fast; Highway 1.0 leaves them out unasked.
  '-DHWY_WANT_AVX3_DL',
  # Kernels keep vectors in arrays, which scalable vectors forbid. Those CPUs run the NEON kernels.
  '-DHWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)',
  # Fusing only where the code says so keeps pixels the same in every copy of an unrolled loop.
  '-ffp-contract=off',
]

core_lib = static_library('bilateral-core', core_sources,
  cpp_args: core_args,
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep],
  gnu_symbol_visibility: 'inlineshidden',
  pic: true)

core_dep = declare_dependency(
  link_with: core_lib,
  include_directories: project_root,
  dependencies: [hwy_dep, threads_dep])
