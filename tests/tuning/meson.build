shared_module('denoise_clip', 'denoise_clip.cc', dependencies: core_dep, build_by_default: false)
