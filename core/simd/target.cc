#include "core/simd/target.h"

#include <hwy/targets.h>
#include <strings.h>

#include <cstdlib>

namespace bilateral {

std::vector<SimdTarget> SimdTargets() { return hwy::SupportedAndGeneratedTargets(); }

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
