#include "core/methods/error_model.h"

namespace bilateral {

ErrorModel::ErrorModel(const ChannelSpec& spec)
    : tipping_distance(
          std::min<double>(spec.range.Reach(1 / spec.spatial.Mass()), spec.RangePeak())) {
  constexpr double kRoundingPower = 1.0 / 12;
  constexpr double kGuidedAllowance = 2;  // dB
  // On two values the rounding is not the usual twelfth, and stripes have harmonics.
  constexpr double kCaution = 0.4;  // dB
  // A range sigma of under two levels belongs to a sensor that uses a sliver of its range. Its
  // errors shrink with it, as if that sigma were a usual one, down to those of one count.
  constexpr double kSliver = 2;
  constexpr double kUsualSigma = 14;
  const double sigma = spec.range.sigma / spec.CountsPerLevel();
  level = sigma < kSliver && !spec.Guided() ? std::max(spec.range.sigma / kUsualSigma, 1.0)
                                            : spec.CountsPerLevel();
  const double decibels =
      spec.ByQuality(44, 50, 56) + kCaution - (spec.Guided() ? kGuidedAllowance : 0);
  total = level * std::sqrt(Square(255) * std::pow(10, -decibels / 10) - kRoundingPower);
  // `normal` promises 8 levels at worst, and rounding takes 0.5.
  const double worst_pixel = spec.ByQuality(21.9, 7.3, 4.4);
  lone_pixel = spec.CountsPerLevel() * worst_pixel;

  // The shares are fitted, and `benchmark.py --only margins` shows what they leave to spare. Toward
  // a plain blur, all errors peak at the largest contrast, and add up in full.
  constexpr double kWideSigma = 50;
  const double crowding = std::clamp(sigma / kWideSigma, 1.0, 2.0);
  taps = total * spec.ByQuality(0.9, 0.675, 0.31) / crowding;
  dots = total * spec.ByQuality(1.0, 0.915, 0.59);
  // Deep formats lose next to nothing to rounding, which leaves `high` more room.
  weights = total * spec.ByQuality(0.565, 0.675, spec.depth > 8 ? 0.98 : 0.47);
  bins = total * spec.ByQuality(0.45, 0.6, 0.35);
  correction = total * spec.ByQuality(0.4, 0.4, 0.25);
  plain_cells = total * spec.ByQuality(0.82, 1.0, 0.65);
  harmonic_cells = total * spec.ByQuality(1.0, 1.0, 0.5);
  window_pixel = level * worst_pixel * spec.ByQuality(0.46, 0.55, 0.46);
  plain_pixel = lone_pixel * 2 / 3 / crowding;

  TraceRangeKernel(spec, [&](int distance, double weight) {
    const double odds = weight / spec.range(0);
    const double offset = 4 * Offset(distance, odds) / (1 + odds);
    if (offset <= offset_per_share) return;
    offset_per_share = offset;
    worst_weight = odds;
  });
}

}  // namespace bilateral
