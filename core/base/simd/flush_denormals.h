// Treats denormal floats as 0 within a scope. They cost several times what normal ones do.
#ifndef BILATERAL_CORE_BASE_SIMD_FLUSH_DENORMALS_H_
#define BILATERAL_CORE_BASE_SIMD_FLUSH_DENORMALS_H_

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace bilateral {

// Treats denormals as zero and rounds to nearest on this thread, then restores the caller's mode.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(Mode()) { SetMode(kFlushingMode); }
  ~FlushDenormals() { SetMode(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE__)
  static constexpr uint64_t kFlushingMode = 0x9FC0;  // FTZ, DAZ, every exception masked
  static uint64_t Mode() { return _mm_getcsr(); }
  static void SetMode(uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
  static constexpr uint64_t kFlushingMode = 1U << 24;  // FZ
  static uint64_t Mode() {
    uint64_t mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void SetMode(uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
  static constexpr uint64_t kFlushingMode = 0;
  static uint64_t Mode() { return 0; }
  static void SetMode(uint64_t /*mode*/) {}
#endif

  uint64_t saved_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_SIMD_FLUSH_DENORMALS_H_
