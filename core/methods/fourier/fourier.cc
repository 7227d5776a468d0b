#include "core/methods/fourier/fourier.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/methods/cells/lattice.h"
#include "core/methods/fourier/error_bound.h"
#include "core/methods/fourier/local_range.h"

namespace bilateral {
namespace {

// To five significant bits, so that noise does not ask for a new fit on every frame.
int RoundedUpRange(int range) {
  int grain = 1;
  while (range > 32 * grain) grain *= 2;
  return RoundUp(std::max(range, 1), grain);
}

// On cells, a pixel draws on samples further away than the kernel's radius.
Size Reach(const CellGrid& grid) {
  const auto along = [](int radius, int cell) { return radius * cell + 3 * cell / 2 - 1; };
  return {along(grid.radius.width, grid.cell.width), along(grid.radius.height, grid.cell.height)};
}

// Cells have no useful error bound. Without them, the cost grows with the spatial sigma.
bool SmoothsExactly(const ChannelSpec& spec, double tolerance) {
  constexpr double kWidestExactSigma = 8;
  const SpatialKernel& kernel = spec.spatial;
  return tolerance > 0 ||
         (spec.quality == Quality::kHigh && kernel.shape == SpatialShape::kGaussian &&
          std::max(kernel.sigma_x, kernel.sigma_y) <= kWidestExactSigma);
}

class FourierPrepass : public Prepass {
 public:
  FourierPrepass(const ChannelSpec& spec, double tolerance, HandOver hand_over)
      : spec_(spec),
        users_tolerance_(tolerance > 0),
        // The errors of a whole window must not outweigh a lone pixel.
        tolerance_(users_tolerance_ ? tolerance
                                    : spec.ByQuality(1.0, 0.4, 0.04) / spec.spatial.Mass()),
        // A box is always summed exactly.
        smoother_(SmoothsExactly(spec, tolerance) && spec.spatial.shape != SpatialShape::kBox
                      ? MakeSeparableSmoother(CellKernel(spec.spatial, {1, 1}), {1, 1}, spec.target)
                      : MakeSmoother(spec)),
        reach_(Reach(smoother_->Grid())),
        hand_over_(std::move(hand_over)) {}

  Needs NeedsFor(const ChannelShape& shape) const override {
    Needs needs;
    needs.halo = reach_;
    needs.block = UsualBlock(shape, reach_);
    needs.data_bytes = sizeof(int);
    needs.scratch_bytes = LocalRangeScratchBytes(needs.block, reach_);
    return needs;
  }

  void Gather(const BlockInput& in, Arena arena) const override {
    const int range = LocalRange(in.samples, reach_, arena, spec_.target);
    const std::lock_guard lock(data_mutex_);
    int& largest = *in.prepass.As<int>();
    largest = std::max(largest, range);
  }

  FilterChoice Conclude(const PrepassData& data, Arena /*arena*/) const override {
    const int range = *data.As<int>();
    if (!FittedNear(static_cast<int>(data.WithHysteresis(range))).filter) return hand_over_();
    const Fitted& fitted = FittedNear(range);
    if (!fitted.filter) return hand_over_();
    return {fitted.filter.get(), nullptr, fitted.warning, fitted.terms, fitted.error_bound};
  }

 private:
  struct Fitted {
    std::unique_ptr<BlockFilter> filter;  // null: it would take too many terms
    int terms = 0;
    double error_bound = kNoErrorBound;
    const char* warning = nullptr;
  };

  // Nearby ranges share one fit, and each is kept.
  const Fitted& FittedNear(int measured) const {
    const int range = std::min(RoundedUpRange(measured), spec_.Peak());
    const auto known = by_range_.find(range);
    return (known != by_range_.end() ? known : by_range_.emplace(range, FittedTo(range)).first)
        ->second;
  }

  std::optional<CosineFit> Fit(int range) const {
    // A Gaussian cut off before it has died away has a corner, which costs many terms.
    const double reach =
        spec_.range.shape == RangeShape::kGaussian ? spec_.range.Reach(tolerance_) : 0;
    int half_period = std::max(range, static_cast<int>(std::min<double>(reach, 4 * spec_.Peak())));
    // The next period's bell may come as near as the largest distance, which takes fewer terms. A
    // user's tolerance is the paper's, and so is its period.
    if (!users_tolerance_ && reach > 0) {
      constexpr double kShareOfTolerance = 0.1;
      const double foot = spec_.range.Reach(kShareOfTolerance * tolerance_);
      if (foot < range) half_period = static_cast<int>(std::ceil((range + foot) / 2));
    }
    // Deep formats are fitted at every level, or four times in a sigma. A user's tolerance must
    // also hold between those points.
    constexpr int kRefinement = 4;
    int spacing =
        std::max(static_cast<int>(std::min(spec_.CountsPerLevel(), spec_.range.sigma / 4)), 1);
    for (;; spacing = std::max(spacing / kRefinement, 1)) {
      std::optional<CosineFit> fit = FitCosines(spec_.range, half_period, spacing, tolerance_);
      if (!fit || !users_tolerance_ || spacing == 1 ||
          LargestError(*fit, spec_.range, range) <= tolerance_) {
        return fit;
      }
    }
  }

  Fitted FittedTo(int range) const {
    // What quality=normal promises.
    constexpr double kMostUsefulLevels = 8;
    const std::optional<CosineFit> fit = Fit(range);
    if (!fit) return {};
    Fitted fitted;
    fitted.filter = MakeFourierFilter(spec_, *fit, smoother_);
    if (!KeepsTimeLimit(*fitted.filter, range, spec_)) return {};
    fitted.terms = static_cast<int>(fit->coefficients.size());
    if (smoother_->Grid().cell.Area() > 1) return fitted;
    const ErrorBound bound = FourierErrorBound(spec_, *fit, range);
    fitted.error_bound = bound.whole;
    if (users_tolerance_ && bound.of_fit > kMostUsefulLevels) {
      fitted.warning =
          "this tolerance lets pixels be more than 8 levels off at these sigmas; use a smaller "
          "one, or 0";
    }
    return fitted;
  }

  ChannelSpec spec_;
  bool users_tolerance_;
  double tolerance_;
  std::shared_ptr<const Smoother> smoother_;
  Size reach_;
  HandOver hand_over_;
  mutable std::map<int, Fitted> by_range_;
};

}  // namespace

std::unique_ptr<Prepass> MakeFourierPrepass(const ChannelSpec& spec, double tolerance,
                                            HandOver hand_over) {
  return std::make_unique<FourierPrepass>(spec, tolerance, std::move(hand_over));
}

}  // namespace bilateral
