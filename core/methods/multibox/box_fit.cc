#include "core/methods/multibox/box_fit.h"

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"

namespace bilateral {
namespace {

// What the box of one radius holds.
struct Contents {
  Size radius = {-1, -1};
  double cells = 0;
  double mass = 0;
};

// An empty box, then one for each step outward.
std::vector<Contents> NestedBoxes(const CellKernel& kernel) {
  const int steps = std::max({kernel.radius.width, kernel.radius.height, 1});
  std::vector<Contents> nest(1);
  for (int step = 0; step <= steps; ++step) {
    Contents box;
    box.radius = {(step * kernel.radius.width + steps / 2) / steps,
                  (step * kernel.radius.height + steps / 2) / steps};
    for (int y = -box.radius.height; y <= box.radius.height; ++y) {
      for (int x = -box.radius.width; x <= box.radius.width; ++x) {
        box.cells += 1;
        box.mass += kernel.At(std::abs(x), std::abs(y));
      }
    }
    if (box.cells > nest.back().cells) nest.push_back(box);
  }
  return nest;
}

// Between two boxes the sum is constant, and least squares makes it the kernel's mean there.
double RingMean(const Contents& inner, const Contents& outer) {
  return (outer.mass - inner.mass) / (outer.cells - inner.cells);
}

// The `count` boxes, or fewer, that leave the least squared error, by dynamic programming.
std::vector<size_t> BestBoxes(const std::vector<Contents>& nest, int count) {
  struct Choice {
    double explained = 0;  // the squared error that it removes
    std::vector<size_t> boxes;
  };
  std::vector<Choice> ending_at(nest.size());
  for (int round = 0; round < count; ++round) {
    for (size_t outer = nest.size() - 1; outer > 0; --outer) {
      for (size_t inner = 0; inner < outer; ++inner) {
        if (inner > 0 && ending_at[inner].boxes.empty()) continue;
        const double explained =
            ending_at[inner].explained +
            RingMean(nest[inner], nest[outer]) * (nest[outer].mass - nest[inner].mass);
        if (explained <= ending_at[outer].explained) continue;
        ending_at[outer] = {explained, ending_at[inner].boxes};
        ending_at[outer].boxes.push_back(outer);
      }
    }
  }
  const auto explains_less = [](const Choice& a, const Choice& b) {
    return a.explained < b.explained;
  };
  return std::max_element(ending_at.begin(), ending_at.end(), explains_less)->boxes;
}

}  // namespace

BoxFit FitBoxes(const ChannelSpec& spec, int boxes) {
  const SpatialKernel& kernel = spec.spatial;
  if (kernel.shape == SpatialShape::kBox) {
    return {{1, 1}, {{{kernel.RadiusX(), kernel.RadiusY()}, 1}}};
  }
  if (kernel.shape == SpatialShape::kGaussian && boxes == 1) {
    // The least squared error has erf(r / sqrt(2))^2 / r at its largest, for r in sigmas.
    constexpr double kBestRadius = 1.4;
    const auto best_radius = [](double sigma) {
      return static_cast<int>(std::lround(kBestRadius * sigma));
    };
    return {{1, 1}, {{{best_radius(kernel.sigma_x), best_radius(kernel.sigma_y)}, 1}}};
  }

  BoxFit fit = {AccurateCell(spec), {}};
  const std::vector<Contents> nest = NestedBoxes(CellKernel(kernel, fit.cell));
  // Higher qualities have smaller cells, and so more rings of cells to follow.
  const int usual_boxes = spec.ByQuality(4, 7, 12);
  size_t inner = 0;
  for (const size_t outer : BestBoxes(nest, boxes > 0 ? boxes : usual_boxes)) {
    const double mean = RingMean(nest[inner], nest[outer]);
    if (!fit.boxes.empty()) fit.boxes.back().weight -= mean;
    fit.boxes.push_back({nest[outer].radius, mean});
    inner = outer;
  }
  return fit;
}

}  // namespace bilateral
