// The bilateral filter by its definition, in double precision. Shares no code with core/.
#ifndef BILATERAL_TESTS_SUPPORT_REFERENCE_H_
#define BILATERAL_TESTS_SUPPORT_REFERENCE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/settings.h"

namespace bilateral::test {

// One component of a frame.
struct Picture {
  int width = 0;
  int height = 0;
  int depth = 8;
  std::vector<uint16_t> samples;

  Picture() = default;
  Picture(int columns, int rows, int bits = 8, int value = 0)
      : width(columns),
        height(rows),
        depth(bits),
        samples(static_cast<size_t>(columns) * rows, static_cast<uint16_t>(value)) {}

  int Peak() const { return (1 << depth) - 1; }
  uint16_t& At(int x, int y) { return samples[static_cast<size_t>(y) * width + x]; }
  uint16_t At(int x, int y) const { return samples[static_cast<size_t>(y) * width + x]; }
};

// Both on the 8-bit scale.
struct Score {
  double psnr = 0;
  double worst = 0;
};

class Reference {
 public:
  static constexpr size_t kFewestJudged = 500;

  // Takes the main sigmas, kernels, tables and invalid value from `settings`, and divides the
  // spatial sigma by `sub_x` and `sub_y`. Evaluates as many evenly scattered pixels as `max_taps`
  // pays for, and at least kFewestJudged if there are as many.
  Reference(const Picture& input, const Settings& settings, int sub_x = 1, int sub_y = 1,
            double max_taps = 2e7);

  size_t Judged() const { return positions_.size(); }
  Score Compare(const Picture& output) const;

 private:
  std::vector<size_t> positions_;
  std::vector<double> values_;
};

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_SUPPORT_REFERENCE_H_
