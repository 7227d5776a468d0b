// Precompiled: most files take longer to parse these than to compile. Each still includes its own.
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#ifdef __x86_64__
#include <immintrin.h>
#endif
