// The instruction sets that kernels are compiled for.
#ifndef BILATERAL_CORE_BASE_SIMD_TARGET_H_
#define BILATERAL_CORE_BASE_SIMD_TARGET_H_

#include <cstdint>
#include <vector>

namespace bilateral {

// One of Highway's target bits, such as HWY_AVX2.
using SimdTarget = int64_t;

// The environment variable that caps the target, by name and in any case: "avx2".
constexpr char kSimdCapVariable[] = "GST_BILATERAL_SIMD";

// Those that are both compiled in and supported by this CPU, best first. Never empty.
std::vector<SimdTarget> SimdTargets();

const char* SimdTargetName(SimdTarget target);

// The target of that name among SimdTargets(), or 0.
SimdTarget FindSimdTarget(const char* name);

// The one that kSimdCapVariable names if this CPU has it, otherwise the best.
SimdTarget DefaultSimdTarget();

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_SIMD_TARGET_H_
