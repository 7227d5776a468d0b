// Small integer helpers.
#ifndef BILATERAL_CORE_BASE_ARITHMETIC_H_
#define BILATERAL_CORE_BASE_ARITHMETIC_H_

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
