#include "core/methods/fourier/local_range.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/fourier/local_range.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/simd/dispatch.h"
#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Replaces each of the first count - window + 1 vectors, `step` samples apart, by the maximum of
// the `window` that start there. Van Herk's method: each is a suffix of one run of `window` and a
// prefix of the next.
void RunningMax(uint16_t* samples, ptrdiff_t step, int count, int window, uint16_t* prefixes) {
  for (int start = 0; start < count; start += window) {
    const int end = std::min(start + window, count);
    U16 prefix = hn::Zero(kU16);
    for (int i = start; i < end; ++i) {
      prefix = hn::Max(prefix, hn::Load(kU16, samples + i * step));
      hn::Store(prefix, kU16, prefixes + i * kWordLanes);
    }
  }
  for (int start = 0; start + window <= count; start += window) {
    U16 suffix = hn::Zero(kU16);
    for (int i = start + window - 1; i >= start; --i) {
      suffix = hn::Max(suffix, hn::Load(kU16, samples + i * step));
      const int last = std::min(i + window, count) - 1;
      hn::Store(hn::Max(suffix, hn::Load(kU16, prefixes + last * kWordLanes)), kU16,
                samples + i * step);
    }
  }
}

// Makes each of `count` samples the maximum of itself and the one `distance` further on.
void MaxWithLater(uint16_t* samples, ptrdiff_t count, int distance) {
  for (ptrdiff_t i = 0; i < count; i += kWordLanes) {
    hn::Store(hn::Max(hn::Load(kU16, samples + i), hn::LoadU(kU16, samples + i + distance)), kU16,
              samples + i);
  }
}

class LocalRangeProbe : public BlockFilter {
 public:
  explicit LocalRangeProbe(Size radius) {
    traits_.method = Method::kFourier;
    traits_.halo = radius;
    traits_.grain = {kWordLanes, 1};
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double /*components*/) const override {
    const double vectors = static_cast<double>(Stride(block)) / kWordLanes;
    return {0, vectors * (12 * (block.height + 2 * traits_.halo.height) + 30 * block.height), 0, 0};
  }

  void Run(const Tile& in, const Tile& /*out*/, Arena arena, BlockLog& log) const override {
    const auto [maxima, prefixes] = Carve(in.size, arena);
    const Tile all = in.Widened(traits_.halo);
    const ptrdiff_t stride = Stride(in.size);
    for (int y = 0; y < all.size.height; ++y) {
      std::copy_n(all.Row(y), all.size.width, maxima + y * stride);
    }
    for (int x = 0; x < stride; x += kWordLanes) {
      RunningMax(maxima + x, stride, all.size.height, 2 * traits_.halo.height + 1, prefixes);
    }

    // Along the rows, taken as one: doubling up to a vector's width, then van Herk on vectors.
    const int window = 2 * traits_.halo.width + 1;
    const ptrdiff_t count = stride * in.size.height;
    int covered = 1;
    for (; 2 * covered <= std::min(window, kWordLanes); covered *= 2) {
      MaxWithLater(maxima, count, covered);
    }
    if (window >= 2 * kWordLanes) {
      RunningMax(maxima, kWordLanes, static_cast<int>(count / kWordLanes), window / kWordLanes,
                 prefixes);
      covered = window / kWordLanes * kWordLanes;
    }
    MaxWithLater(maxima, count, window - covered);

    // Windows are symmetric, so the largest rise is also the largest fall.
    U16 rise = hn::Zero(kU16);
    for (int y = 0; y < in.size.height; ++y) {
      for (int x = 0; x < in.size.width; x += kWordLanes) {
        const U16 maximum = hn::Load(kU16, maxima + y * stride + x);
        rise = hn::Max(rise, hn::Sub(maximum, hn::LoadU(kU16, in.Row(y) + x)));
      }
    }
    log.local_range = std::max<int>(log.local_range, hn::GetLane(hn::MaxOfLanes(kU16, rise)));
    log.Lap(kExpandStage);
  }

 private:
  int Stride(Size block) const { return RoundUp(block.width + 2 * traits_.halo.width, kWordLanes); }

  std::pair<uint16_t*, uint16_t*> Carve(Size block, Arena& arena) const {
    const size_t samples = Size{Stride(block), block.height + 2 * traits_.halo.height}.Area();
    return {arena.Take<uint16_t>(samples), arena.Take<uint16_t>(samples)};
  }
};

}  // namespace

std::unique_ptr<BlockFilter> NewLocalRangeProbe(Size radius) {
  return std::make_unique<LocalRangeProbe>(radius);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewLocalRangeProbe);

std::unique_ptr<BlockFilter> MakeLocalRangeProbe(Size radius, SimdTarget target) {
  return BILATERAL_DISPATCH(NewLocalRangeProbe, target)(radius);
}

}  // namespace bilateral
#endif  // HWY_ONCE
