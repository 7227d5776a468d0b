// Prints the SIMD targets that this build can run on this CPU. The core's tests run on each.
#include <cstdio>

#include "core/base/simd/target.h"

int main() {
  std::fputs("SIMD targets:", stdout);
  for (const bilateral::SimdTarget target : bilateral::SimdTargets()) {
    std::printf(" %s", bilateral::SimdTargetName(target));
  }
  std::puts("");
  return 0;
}
