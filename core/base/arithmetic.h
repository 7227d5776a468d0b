// Small integer helpers.
#ifndef BILATERAL_CORE_BASE_ARITHMETIC_H_
#define BILATERAL_CORE_BASE_ARITHMETIC_H_

#include <algorithm>
#include <cstdint>
#include <cstdlib>

namespace bilateral {

constexpr double kPi = 3.14159265358979323846;

template <typename T>
constexpr T DivideUp(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <typename T>
constexpr T RoundUp(T value, T multiple) {
  return DivideUp(value, multiple) * multiple;
}

constexpr double Square(double value) { return value * value; }

// The fraction of 2^15 that is nearest to a value from -1 to 1.
constexpr int16_t WordFraction(double value) {
  const auto whole = static_cast<int>(value * (1 << 15) + (value < 0 ? -0.5 : 0.5));
  return static_cast<int16_t>(std::min<int>(whole, INT16_MAX));
}

// Reflects `index` into [0, size) without repeating the edge sample.
inline int Mirror(int index, int size) {
  if (index >= 0 && index < size) return index;
  if (size == 1) return 0;
  const int period = 2 * (size - 1);
  const int phase = std::abs(index) % period;
  return phase < size ? phase : period - phase;
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_ARITHMETIC_H_
