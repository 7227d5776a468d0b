subdir('simd')
subdir('threads')
