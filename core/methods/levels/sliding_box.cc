// An exact box, at any radius up to 31. Each column of the window keeps a histogram, which takes in
// a row and gives one up; the window's own does the same with columns (Perreault and Hebert's
// median filter works so). Vectors run along the levels, and a pixel weighs them by a row of a
// table.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#include "core/methods/levels/levels.h"
#include "core/methods/levels/stages.h"
#include "core/methods/levels/step_ladder.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/sliding_box.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/levels/node_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// The levels in one pass along a row, at most.
constexpr int kPassVectors = kWordLanes >= 32 ? 1 : 32 / kWordLanes;
constexpr int kPassLevels = kPassVectors * kWordLanes;

class SlidingBoxFilter : public BlockFilter {
 public:
  SlidingBoxFilter(const ChannelSpec& spec, const LevelScale& scale)
      : scale_(scale),
        level_bits_(static_cast<int>(hwy::FloorLog2(scale.per_level))),
        invalid_value_(spec.invalid_value),
        positions_(PositionKernelsFor(spec.target)),
        reach_(std::min(static_cast<int>(spec.RangeReach() / scale.step) + 1, scale.levels)),
        table_row_(2 * (reach_ + kPassLevels) + 1) {
    FillTables(SharedKernel(spec.range, scale.step, scale.step == 1));
    traits_.method = Method::kLevels;
    traits_.halo = {spec.spatial.RadiusX(), spec.spatial.RadiusY()};
    traits_.grain = {kWordLanes, kScanRows};
    traits_.fixed_components = 2;
    traits_.components_per_count = 1 / scale.step;
    traits_.description = "up to " + std::to_string(scale.levels) + " bins in a sliding box";
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double components) const override {
    const double vectors = components / kWordLanes + 0.5;
    const double passes = std::max(vectors / kPassVectors, 1.0);
    const Size covered = Covered(block);
    const double rows = block.height * (100.0 + 8 * covered.width);
    return {0, 5.0 * covered.width * 2 * traits_.halo.height + rows, 0,
            block.height * (2 * traits_.halo.width * (2 + vectors) +
                            block.width * (2 + 9 * passes + 6 * vectors))};
  }

  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const override {
    Workspace work = Carve(in.size, arena);
    const Size halo = traits_.halo;
    const Tile samples = in.Widened(halo);
    // Past the halo, the last vector of a row holds anything. It overlaps the one before instead.
    for (const int x : {0, samples.size.width - kWordLanes}) {
      const Size size = {x == 0 ? samples.size.width & -kWordLanes : kWordLanes,
                         samples.size.height};
      positions_.write(scale_, samples.Part(x, 0, size), 0, {0, scale_.peak}, samples.Part(x, 0),
                       invalid_value_, 0, work.positions.Part(x, 0));
      const Span levels =
          positions_.scan(work.positions.Part(x, 0, size), kScanRows, scale_.per_level, work.spans);
      work.levels = x == 0 ? levels : Union(work.levels, levels);
    }
    work.levels.low = std::min(work.levels.low, work.levels.high - 1);
    work.stride = RoundUp(std::max(work.levels.Count(), 2), kWordLanes);
    log.components += work.levels.Count();
    std::fill_n(work.columns, (samples.size.width + 1) * work.stride, 0);
    for (int y = 0; y < 2 * halo.height; ++y) Count<1>(work, y);
    log.Lap(kExpandStage);

    for (int y = 0; y < in.size.height; ++y) {
      Count<1>(work, y + 2 * halo.height);
      const uint16_t* own = work.positions.Row(y + halo.height) + halo.width;
      std::fill_n(work.sums, 2 * in.size.width, 0);
      for (int first = 0; first < work.stride; first += kPassLevels) {
        FindTableRows(own, in.size.width, work.levels.low + first, work.offsets);
        SlideAny<kPassVectors>((work.stride - first) / kWordLanes, work, first, in.size.width);
      }
      Divide(work.sums, in.Row(y), in.size.width, out.Row(y));
      Count<-1>(work, y);
    }
    log.Lap(kRecombineStage);
  }

 private:
  static constexpr int kScanRows = 2;

  struct Workspace {
    Tile positions;
    Span* spans;
    uint16_t* columns;  // the histogram of each, after one that stays empty
    uint16_t* offsets;  // for each pixel of a row
    uint32_t* shares;
    int32_t* sums;  // the weight and the pull
    Span levels;
    int stride;  // of the columns
  };

  Size Covered(Size block) const {
    return {block.width + 2 * traits_.halo.width, block.height + 2 * traits_.halo.height};
  }

  Workspace Carve(Size block, Arena& arena) const {
    const Size covered = Covered(block);
    Workspace work{};
    work.positions = TakeTile(covered, arena);
    work.spans = arena.Take<Span>(covered.Area() / kWordLanes / kScanRows);
    work.columns =
        arena.Take<uint16_t>(Size{covered.width + 1, RoundUp(scale_.levels, kWordLanes)}.Area());
    work.offsets = arena.Take<uint16_t>(covered.width);
    work.shares = arena.Take<uint32_t>(covered.width);
    work.sums = arena.Take<int32_t>(2 * block.width);
    return work;
  }

  // A row for each position between two levels: the weights of the levels around, then their pulls.
  void FillTables(const SharedKernel& kernel) {
    std::vector<SharedKernel::Tap> taps;
    SharedKernel::Tap largest = {0, 1};
    for (int position = 0; position < scale_.per_level; ++position) {
      const double share = static_cast<double>(position) / scale_.per_level;
      const auto tap = [&](int level) { return kernel((level - share) * scale_.step); };
      // Every pull is corrected by what would move a flat picture.
      const double flat = ((1 - share) * tap(0).pull + share * tap(1).pull) /
                          ((1 - share) * tap(0).weight + share * tap(1).weight);
      for (int level = 1 - reach_; level <= reach_; ++level) {
        SharedKernel::Tap& last = taps.emplace_back(tap(level));
        last.pull -= flat * last.weight;
        largest = {std::max(largest.weight, last.weight),
                   std::max(largest.pull, std::abs(last.pull))};
      }
    }
    counts_per_pull_ = static_cast<float>(largest.pull / largest.weight);
    tables_.resize(size_t{2} * table_row_ * scale_.per_level);
    for (size_t i = 0; i < taps.size(); ++i) {
      int16_t* weight =
          &tables_[i / (2 * reach_) * 2 * table_row_ + i % (2 * reach_) + kPassLevels];
      weight[0] = static_cast<int16_t>(std::lround(taps[i].weight / largest.weight * INT16_MAX));
      weight[table_row_] =
          static_cast<int16_t>(std::lround(taps[i].pull / largest.pull * INT16_MAX));
    }
  }

  // Adds a row of positions to the columns, or takes it away.
  template <int kSign>
  void Count(const Workspace& work, int y) const {
    const int width = work.positions.size.width;
    const U16 whole = Words(scale_.per_level);
    const U16 lowest = Words(work.levels.low);
    for (int x = 0; x < width; x += kWordLanes) {
      const U16 position = hn::LoadU(kU16, work.positions.Row(y) + x);
      const auto none = hn::Eq(position, Words(kNoPosition));
      const U16 upper = hn::IfThenZeroElse(none, hn::And(position, hn::Sub(whole, Words(1))));
      const U16 level = hn::Sub(hn::ShiftRightSame(position, level_bits_), lowest);
      hn::Store(hn::IfThenZeroElse(none, level), kU16, work.offsets + x);
      hn::StoreInterleaved2(hn::IfThenZeroElse(none, hn::Sub(whole, upper)), upper, kU16,
                            reinterpret_cast<uint16_t*>(work.shares + x));
    }
    const ptrdiff_t stride = work.stride;
    const uint16_t* offsets = work.offsets;
    const uint32_t* shares = work.shares;
    uint16_t* column = work.columns + stride;
#pragma GCC unroll 4
    for (int x = 0; x < width; ++x, column += stride) {
      uint32_t two_bins = 0;
      uint32_t two_shares = 0;
      std::memcpy(&two_shares, shares + x, sizeof(two_shares));
      uint16_t* bins = column + offsets[x];
      std::memcpy(&two_bins, bins, sizeof(two_bins));
      two_bins = kSign > 0 ? two_bins + two_shares : two_bins - two_shares;
      std::memcpy(bins, &two_bins, sizeof(two_bins));
    }
  }

  // Where in the tables each pixel finds its weight for `level`. Out of reach, that is among zeros.
  void FindTableRows(const uint16_t* positions, int width, int level, uint16_t* offsets) const {
    const I16 from = SignedWords(level + reach_ - 1 + kPassLevels);
    for (int x = 0; x < width; x += kWordLanes) {
      const I16 position = hn::BitCast(kI16, hn::LoadU(kU16, positions + x));
      const I16 along = hn::Sub(from, hn::ShiftRightSame(position, level_bits_));
      const I16 within =
          hn::Min(hn::Max(along, hn::Zero(kI16)), SignedWords(table_row_ - kPassLevels));
      const I16 row = hn::Mul(hn::And(position, SignedWords(scale_.per_level - 1)),
                              SignedWords(2 * table_row_));
      hn::Store(hn::BitCast(kU16, hn::Add(row, within)), kU16, offsets + x);
    }
  }

  template <int kVectors>
  void SlideAny(int vectors, const Workspace& work, int first, int width) const {
    if constexpr (kVectors > 1) {
      if (vectors < kVectors) return SlideAny<kVectors - 1>(vectors, work, first, width);
    }
    Slide<kVectors>(work, first, width);
  }

  // Adds kVectors of levels, from the `first` of the columns', to the sums of a row.
  template <int kVectors>
  void Slide(const Workspace work, int first, int width) const {
    const ptrdiff_t stride = work.stride;
    const uint16_t* leaving = work.columns + first;
    const uint16_t* entering = leaving + stride;
    const auto load = [](const uint16_t* bins, int i) HWY_ATTR {
      return hn::BitCast(kI16, hn::Load(kU16, bins + i * kWordLanes));
    };
    I16 window[kVectors];
    for (I16& bins : window) bins = hn::Zero(kI16);
    for (int x = 0; x < 2 * traits_.halo.width; ++x, entering += stride) {
#pragma GCC unroll 4
      for (int i = 0; i < kVectors; ++i) window[i] = hn::Add(window[i], load(entering, i));
    }
    const int16_t* all_weights = tables_.data();
    const int16_t* all_pulls = all_weights + table_row_;
    // Parts of the weight in even lanes, and of the pull in odd ones.
    const auto next_pixel = [&](int x) HWY_ATTR {
      I32 weight = hn::Zero(kI32);
      I32 pull = hn::Zero(kI32);
#pragma GCC unroll 4
      for (int i = 0; i < kVectors; ++i) {
        window[i] = hn::Add(window[i], hn::Sub(load(entering, i), load(leaving, i)));
        const ptrdiff_t at = work.offsets[x] + i * kWordLanes;
        weight = hn::Add(weight, DotWordPairs(window[i], hn::LoadU(kI16, all_weights + at)));
        pull = hn::Add(pull, DotWordPairs(window[i], hn::LoadU(kI16, all_pulls + at)));
      }
      entering += stride;
      leaving += stride;
      const Quad weights = AddQuads(weight);
      const Quad pulls = AddQuads(pull);
      return hn::Add(hn::InterleaveLower(kQuad, weights, pulls),
                     hn::InterleaveUpper(kQuad, weights, pulls));
    };
    for (int x = 0; x < width; x += 2) {
      const Quad left = next_pixel(x);
      const Quad right = next_pixel(x + 1);
      const Quad both = hn::Add(hn::ConcatLowerLower(kQuad, right, left),
                                hn::ConcatUpperUpper(kQuad, right, left));
      hn::Store(hn::Add(hn::Load(kQuad, work.sums + 2 * x), both), kQuad, work.sums + 2 * x);
    }
  }

  static constexpr hn::Full128<int32_t> kQuad{};
  using Quad = hn::Vec<hn::Full128<int32_t>>;

  template <typename Vector>
  static HWY_INLINE Quad AddQuads(Vector sums) {
    if constexpr (sizeof(Vector) == sizeof(Quad)) {
      return sums;
    } else {
      const hn::Half<hn::DFromV<Vector>> half;
      return AddQuads(hn::Add(hn::LowerHalf(half, sums), hn::UpperHalf(half, sums)));
    }
  }

  void Divide(const int32_t* sums, const uint16_t* samples, int width, uint16_t* out) const {
    for (int x = 0; x < width; x += kFloatLanes) {
      const I32 first = hn::Load(kI32, sums + 2 * x);
      const I32 second = hn::Load(kI32, sums + 2 * x + kFloatLanes);
      const F32 weight =
          hn::Max(hn::ConvertTo(kF32, hn::ConcatEven(kI32, second, first)), Floats(1));
      const F32 move = hn::Div(hn::ConvertTo(kF32, hn::ConcatOdd(kI32, second, first)), weight);
      const F32 result =
          hn::MulAdd(move, hn::Set(kF32, counts_per_pull_), LoadAsFloats(samples + x));
      StoreRounded(hn::Min(result, Floats(scale_.peak)), out + x);
    }
  }

  LevelScale scale_;
  int level_bits_;
  int invalid_value_;
  PositionKernels positions_;
  int reach_;  // in levels
  int table_row_;
  float counts_per_pull_ = 0;
  std::vector<int16_t> tables_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewSlidingBoxFilter(const ChannelSpec& spec, const LevelScale& scale) {
  return std::make_unique<SlidingBoxFilter>(spec, scale);
}

#else

std::unique_ptr<BlockFilter> NewSlidingBoxFilter(const ChannelSpec& /*spec*/,
                                                 const LevelScale& /*scale*/) {
  return nullptr;
}

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewSlidingBoxFilter);

std::unique_ptr<BlockFilter> MakeSlidingBoxFilter(const ChannelSpec& spec) {
  if (spec.spatial.shape != SpatialShape::kBox || spec.Guided()) return nullptr;
  // A whole window in one bin must fit in a signed word, and the tables in a word's reach.
  constexpr int kMostPerLevel = 64;
  constexpr int kLeastPerLevel = 8;
  constexpr int kLongestReach = 200;  // in levels
  int per_level = kMostPerLevel;
  while (per_level * spec.spatial.Mass() > INT16_MAX) per_level /= 2;
  // Rounding to a position must cost 8 bits nothing, and deeper samples half a level at most.
  double step = LongestStep(spec);
  if (per_level < kLeastPerLevel ||
      (spec.depth > 8 && 2 * step > per_level * spec.CountsPerLevel()))
    return nullptr;
  if (spec.depth == 8 && 2 * step > per_level) step = step >= per_level ? per_level : per_level / 2;
  const LevelScale scale = LevelScale::Scaled(spec.Peak(), step, per_level, 0);
  if (!scale.OneWindow() || spec.RangeReach() > kLongestReach * scale.step) return nullptr;
  return BILATERAL_DISPATCH(NewSlidingBoxFilter, spec.target)(spec, scale);
}

}  // namespace bilateral
#endif  // HWY_ONCE
