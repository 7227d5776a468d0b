#ifndef BILATERAL_CORE_TUNE_H_
#define BILATERAL_CORE_TUNE_H_

#include <cstdlib>
namespace bilateral {
inline double Tune(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : value;
}
}  // namespace bilateral

#endif  // BILATERAL_CORE_TUNE_H_
