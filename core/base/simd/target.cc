#include "core/base/simd/target.h"

#include <hwy/targets.h>
#include <strings.h>

#include <cstdlib>

namespace bilateral {

std::vector<SimdTarget> SimdTargets() {
  // The whole program is compiled for the static target, so the CPU has it, whatever is detected.
  // Highway 1.0.3 detects NEON only beside AES, which many boards lack and no kernel uses.
  const SimdTarget usable = (HWY_SUPPORTED_TARGETS | HWY_STATIC_TARGET) & HWY_TARGETS;
  std::vector<SimdTarget> targets;
  for (SimdTarget rest = usable; rest != 0; rest &= rest - 1) targets.push_back(rest & -rest);
  return targets;
}

const char* SimdTargetName(SimdTarget target) { return hwy::TargetName(target); }

SimdTarget FindSimdTarget(const char* name) {
  for (const SimdTarget target : SimdTargets()) {
    if (strcasecmp(name, SimdTargetName(target)) == 0) return target;
  }
  return 0;
}

SimdTarget DefaultSimdTarget() {
  const char* cap = std::getenv(kSimdCapVariable);
  const SimdTarget named = cap != nullptr ? FindSimdTarget(cap) : 0;
  return named != 0 ? named : SimdTargets().front();
}

}  // namespace bilateral
