// Order statistics, without allocating once the list has grown.
#ifndef BILATERAL_CORE_DENOISE_SCENE_QUANTILE_H_
#define BILATERAL_CORE_DENOISE_SCENE_QUANTILE_H_

#include <algorithm>
#include <cmath>
#include <vector>

namespace bilateral::denoise {

// The value that `share` of them lie below. Reorders `values`, which must not be empty.
inline float Quantile(std::vector<float>& values, float share) {
  const auto at = values.begin() + std::lround(share * static_cast<float>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

inline float Median(std::vector<float>& values) { return Quantile(values, 0.5F); }

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_QUANTILE_H_
