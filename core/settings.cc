#include "core/settings.h"

#include <algorithm>
#include <tuple>

namespace bilateral {

bool operator==(const Settings& a, const Settings& b) {
  const auto fields = [](const Settings& s) {
    return std::tie(s.sigma_spatial, s.sigma_range, s.chroma_sigma_spatial, s.chroma_sigma_range,
                    s.method, s.quality, s.range_kernel, s.spatial_kernel, s.range_table,
                    s.spatial_table, s.tolerance, s.degree, s.bins, s.boxes, s.block_size,
                    s.threads, s.auto_strength, s.temporal_strength, s.invalid_value, s.fill_holes);
  };
  return fields(a) == fields(b);
}

const char* TableFault(const std::vector<double>& weights) {
  if (weights.size() < kMinTableSize || weights.size() > kMaxTableSize) {
    return "a table needs 2 to 1024 weights";
  }
  if (!std::all_of(weights.begin(), weights.end(), [](double w) { return w >= 0 && w <= 1; })) {
    return "every weight must lie between 0 and 1";
  }
  return weights.front() > 0 ? nullptr : "the first weight must be above 0";
}

const char* MethodName(Method method) {
  static constexpr const char* kNames[] = {"auto",      "direct",   "levels",    "fourier",
                                           "chebyshev", "multibox", "moving-sum"};
  return kNames[static_cast<int>(method)];
}

}  // namespace bilateral
