// The window filter in integers, with weights from tables of bytes.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/methods/direct/byte_tables.h"
#include "core/methods/direct/direct.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/direct/table_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/direct/tap_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// The code for one shape of table.
struct Lookup {
  template <int kChunks, int kHalvings>
  static constexpr Lookup Of() {
    using Table = DistanceTable<kChunks, kHalvings>;
    return {{Table::kEntries, kHalvings, Table::kCost},
            Table::Encode,
            Table::Rounding,
            {SumTapsInBytes<false, kChunks, kHalvings>, SumTapsInBytes<true, kChunks, kHalvings>,
             SumTapsInWords<kChunks, kHalvings>}};
  }

  TableShape shape;
  void (*encode)(uint8_t* entries);
  uint8_t (*rounding)(int amount);
  void (*sum_taps[3])(const RowJob& job);  // by Lanes
};

// Among equal costs, the first that is accurate enough wins.
constexpr Lookup kLookups[] = {Lookup::Of<4, 0>(), Lookup::Of<4, 1>(), Lookup::Of<2, 1>(),
                               Lookup::Of<2, 2>(), Lookup::Of<1, 0>(), Lookup::Of<1, 1>(),
                               Lookup::Of<1, 2>(), Lookup::Of<1, 3>()};

// Vector instructions for kByteLanes pixels, loads included, as counted in the compiled loops.
constexpr double kTapCostInBytes = 8.5;  // beside the lookup
constexpr double kTapCostInWords = 19;
constexpr double kSplitCost = 10;  // for the first plane
constexpr double kPlaneCost = 7;   // for each further one
constexpr double kRunCost = 24;
constexpr double kDivideCost = 44;
constexpr double kRowCost = 40;  // of starting a loop

class TableDirectFilter : public BlockFilter {
 public:
  TableDirectFilter(const ChannelSpec& spec, Size radius, const RangeTable& range,
                    ByteTables tables)
      : lanes_(range.lanes),
        lookup_(kLookups[range.shape]),
        key_scale_(range.key_scale),
        peak_(spec.Peak()),
        invalid_value_(spec.invalid_value),
        tables_(std::move(tables)),
        counts_per_diff_(static_cast<float>(
            InWords() ? std::ldexp(kWholeWeight, -tables_.value_shift) : range.counts_per_key)) {
    for (const ByteStep& step : tables_.steps) {
      PlacedStep& encoded = steps_.emplace_back();
      std::copy(step.weights.begin(), step.weights.end(), encoded.weights);
      lookup_.encode(encoded.weights);
      for (int i = 0; i < kTapsPerStep; ++i) {
        for (int byte = 0; byte < 16; ++byte) {
          encoded.roundings[i][byte] = lookup_.rounding(step.taps[TapAt(lanes_, i, byte)].rounding);
        }
      }
    }
    traits_.method = Method::kDirect;
    traits_.halo = radius;
    traits_.in_place = true;
    traits_.grain = {kByteLanes, 1};
    traits_.smallest_block = 2 * kTileAlignment;
    static constexpr const char* kLaneNames[] = {"bytes", "scaled bytes", "words"};
    traits_.description = std::to_string(kTapsPerStep * tables_.steps.size() + 1) + " taps in " +
                          kLaneNames[static_cast<int>(lanes_)] + ", " +
                          std::to_string(range.weights.size()) + " weights for " +
                          std::to_string(range.weights.size() << lookup_.shape.halvings) +
                          " distances";
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double /*components*/) const override {
    const Size halo = traits_.halo;
    const double tap = lookup_.shape.cost + (InWords() ? kTapCostInWords : kTapCostInBytes);
    const auto runs = static_cast<double>(tables_.run_lengths.size());
    const double vector = tap * kTapsPerStep * static_cast<double>(tables_.steps.size()) +
                          runs * kRunCost + kDivideCost;
    const double split = (kSplitCost + kPlaneCost * (Planes() - 1)) *
                         DivideUp(block.width + 2 * halo.width, kByteLanes);
    return {0, 0,
            (block.height + 2 * halo.height) * (split + kRowCost) +
                block.height * (vector * block.width / kByteLanes + (runs + 1) * kRowCost),
            0};
  }

  void Run(const BlockInput& block, const Tile& out, Arena arena, BlockLog& log) const override {
    const Tile& in = block.samples;
    const Workspace work = Carve(in.size, arena);
    Place(work);
    const Size halo = traits_.halo;
    const Tile samples = in.Widened(halo);
    const auto sum_taps = lookup_.sum_taps[static_cast<int>(lanes_)];
    int split = 0;
    for (int y = 0; y < in.size.height; ++y) {
      // Just ahead of their use, so that the rows are still in the cache.
      for (; split <= y + 2 * halo.height; ++split) Split(samples, split, work);
      const ptrdiff_t at = (y + halo.height) * work.stride + halo.width * SampleBytes();
      RowJob job = {work.planes + at, work.plane_bytes,    work.steps,  work.steps,
                    in.size.width,    work.weighted_diffs, work.weights};
      for (const int length : tables_.run_lengths) {
        job.first_step = job.end_step;
        job.end_step += length;
        sum_taps(job);
        job.weighted_diffs += in.size.width;
        job.weights += in.size.width;
      }
      if (peak_ == UINT16_MAX) {
        Divide<true>(work, in, out, y);
      } else {
        Divide<false>(work, in, out, y);
      }
    }
    log.Lap(kSmoothStage);
  }

 private:
  struct Workspace {
    ptrdiff_t stride;  // in bytes
    ptrdiff_t plane_bytes;
    uint8_t* planes;  // as RowJob wants them, of the tile with its halo
    PlacedStep* steps;
    int16_t* weighted_diffs;  // one row for each run
    int16_t* weights;
  };

  bool InWords() const { return lanes_ == Lanes::kWords; }
  int SampleBytes() const { return InWords() ? 2 : 1; }
  int Planes() const { return KeyCount(lanes_) + (InWords() ? 1 : 0); }

  Workspace Carve(Size block, Arena& arena) const {
    const Size halo = traits_.halo;
    Workspace work{};
    // An odd number of cache lines spreads a column over every set of the cache.
    constexpr int kLine = Arena::kAlignment;
    work.stride = (DivideUp((block.width + 2 * halo.width) * SampleBytes(), kLine) | 1) * kLine;
    work.plane_bytes = work.stride * ((block.height + 2 * halo.height) | 1);
    work.planes = arena.Take<uint8_t>(work.plane_bytes * Planes());
    work.steps = arena.Take<PlacedStep>(tables_.steps.size());
    work.weighted_diffs = arena.Take<int16_t>(block.width * tables_.run_lengths.size());
    work.weights = arena.Take<int16_t>(block.width * tables_.run_lengths.size());
    return work;
  }

  void Place(const Workspace& work) const {
    for (size_t s = 0; s < steps_.size(); ++s) {
      work.steps[s] = steps_[s];
      for (int i = 0; i < kTapsPerStep; ++i) {
        const DitheredTap& tap = tables_.steps[s].taps[i];
        work.steps[s].offsets[i] =
            i % KeyCount(lanes_) * work.plane_bytes + tap.y * work.stride + tap.x * SampleBytes();
      }
    }
  }

  void Split(const Tile& samples, int y, const Workspace& work) const {
    uint8_t* row = work.planes + y * work.stride;
    const int width = samples.size.width;
    if (InWords()) return SplitWords(samples.Row(y), width, row, work.plane_bytes);
    if (lanes_ == Lanes::kBytes) return SplitBytes(samples.Row(y), width, row);
    SplitKeys(samples.Row(y), width, row, work.plane_bytes);
  }

  static HWY_INLINE void SplitBytes(const uint16_t* samples, int width, uint8_t* row) {
    for (int x = 0; x < width; x += kByteLanes) {
      const U8 bytes =
          hn::ConcatEven(kU8, hn::BitCast(kU8, hn::LoadU(kU16, samples + x + kWordLanes)),
                         hn::BitCast(kU8, hn::LoadU(kU16, samples + x)));
      hn::Store(hn::Xor(bytes, Bytes(0x80)), kU8, row + x);
    }
  }

  // Key i is rounded up if its fraction is within i quarters of the next whole number.
  HWY_INLINE void SplitKeys(const uint16_t* samples, int width, uint8_t* row,
                            ptrdiff_t plane_bytes) const {
    const U16 scale = Words(key_scale_);
    for (int x = 0; x < width; x += kByteLanes) {
      const U8 low = hn::BitCast(kU8, hn::Mul(hn::LoadU(kU16, samples + x), scale));
      const U8 high = hn::BitCast(kU8, hn::Mul(hn::LoadU(kU16, samples + x + kWordLanes), scale));
      const I8 whole = hn::BitCast(kI8, hn::Xor(hn::ConcatOdd(kU8, high, low), Bytes(0x80)));
      const I8 fraction = hn::BitCast(kI8, hn::Xor(hn::ConcatEven(kU8, high, low), Bytes(0x80)));
      hn::Store(hn::BitCast(kU8, whole), kU8, row + x);
#pragma GCC unroll 3
      for (int i = 1; i < kTapsPerStep; ++i) {
        const I8 limit = hn::Set(kI8, static_cast<int8_t>(INT8_MAX - i * 256 / kTapsPerStep));
        const I8 key = hn::Sub(whole, hn::VecFromMask(kI8, hn::Gt(fraction, limit)));
        hn::Store(hn::BitCast(kU8, key), kU8, row + i * plane_bytes + x);
      }
    }
  }

  HWY_INLINE void SplitWords(const uint16_t* samples, int width, uint8_t* row,
                             ptrdiff_t plane_bytes) const {
    const bool scaled = key_scale_ <= peak_;
    const bool has_holes = invalid_value_ >= 0;
    const U16 to_16_bits = Words((1 << 16) / (peak_ + 1));
    const U16 scale = Words(key_scale_);
    const U16 hole = Words(invalid_value_);
    const int shift = tables_.value_shift;
    const U16 gain = Words(1 << (shift >= 0 ? shift : 16 + shift));
    for (int x = 0; x < width; x += kWordLanes, row += kByteLanes) {
      const U16 sample = hn::LoadU(kU16, samples + x);
      const auto store_key = [&](U16 key, uint8_t* to) HWY_ATTR {
        if (has_holes) key = hn::Or(key, hn::VecFromMask(kU16, hn::Eq(sample, hole)));
        hn::Store(hn::BitCast(kU8, hn::Xor(key, Words(0x8000))), kU8, to);
      };
      const U16 widened = hn::Mul(sample, to_16_bits);
      const U16 whole = scaled ? hn::MulHigh(widened, scale) : sample;
      store_key(whole, row);
      store_key(hn::Add(whole, hn::ShiftRight<15>(hn::Mul(widened, scale))), row + plane_bytes);
      const U16 value = shift >= 0 ? hn::Mul(sample, gain) : hn::MulHigh(sample, gain);
      hn::Store(hn::BitCast(kU8, value), kU8, row + 2 * plane_bytes);
    }
  }

  // Rounded keys and products can overshoot, so the result is clamped. With kWide, an offset may
  // not fit a signed word.
  template <bool kWide>
  static HWY_INLINE U16 Moved(U16 own, I32 even_offset, I32 odd_offset, U16 peak) {
    if constexpr (kWide) {
      const I32 most = hn::Set(kI32, UINT16_MAX);
      const auto moved = [&](I32 sample, I32 offset) HWY_ATTR {
        return hn::Min(hn::Max(hn::Add(hn::And(sample, most), offset), hn::Zero(kI32)), most);
      };
      const I32 both = hn::BitCast(kI32, own);
      return hn::BitCast(
          kU16, JoinWords(moved(both, even_offset), moved(hn::ShiftRight<16>(both), odd_offset)));
    } else {
      const I16 moved = hn::Add(hn::BitCast(kI16, own), JoinWords(even_offset, odd_offset));
      return hn::BitCast(kU16, hn::Min(hn::Max(moved, hn::Zero(kI16)), hn::BitCast(kI16, peak)));
    }
  }

  template <bool kWide>
  void Divide(const Workspace work, const Tile& in, const Tile& out, int y) const {
    const I16 centre = SignedWords(tables_.centre_weight);
    const F32 to_counts = hn::Set(kF32, counts_per_diff_);
    const U16 peak = Words(peak_);
    const int width = in.size.width;
    const auto end = static_cast<ptrdiff_t>(width * tables_.run_lengths.size());
    const uint16_t* before = in.Row(y);
    uint16_t* after = out.Row(y);
    for (int x = 0; x < width; x += kWordLanes) {
      I16 weight = hn::Add(hn::Load(kI16, work.weights + x), centre);
      FloatHalves weighted_diff(hn::Load(kI16, work.weighted_diffs + x));
      for (ptrdiff_t at = x + width; at < end; at += width) {
        weight = hn::Add(weight, hn::Load(kI16, work.weights + at));
        const FloatHalves more(hn::Load(kI16, work.weighted_diffs + at));
        weighted_diff.half[0] = hn::Add(weighted_diff.half[0], more.half[0]);
        weighted_diff.half[1] = hn::Add(weighted_diff.half[1], more.half[1]);
      }
      const FloatHalves total(weight);
      const auto offset = [&](int i) HWY_ATTR {
        return RoundInRange(
            RoughQuotient(hn::Mul(weighted_diff.half[i], to_counts), total.half[i]));
      };
      const U16 own = hn::LoadU(kU16, before + x);
      hn::StoreU(Moved<kWide>(own, offset(0), offset(1), peak), kU16, after + x);
    }
  }

  Lanes lanes_;
  const Lookup& lookup_;
  int key_scale_;
  int peak_;
  int invalid_value_;
  ByteTables tables_;
  float counts_per_diff_;
  std::vector<PlacedStep> steps_;  // all but their offsets
};

}  // namespace

std::unique_ptr<BlockFilter> NewByteDirectFilter(const ChannelSpec& spec, const Window& window) {
  std::vector<TableShape> shapes;
  for (const Lookup& lookup : kLookups) shapes.push_back(lookup.shape);
  double taps = 1;
  for (const Tap& tap : window.taps) taps += tap.Images();
  // On NEON, keys also take a subtraction that plain samples do without.
  const double key_cost = (kTapsPerStep - 1) * kPlaneCost / taps + (BILATERAL_NEON ? 1 : 0);
  const std::optional<RangeTable> range = ChooseRangeTable(spec, shapes, key_cost);
  if (!range) return nullptr;
  std::optional<ByteTables> tables = MakeByteTables(spec, window, *range);
  if (!tables) return nullptr;
  return std::make_unique<TableDirectFilter>(spec, window.radius, *range, std::move(*tables));
}

#else

std::unique_ptr<BlockFilter> NewByteDirectFilter(const ChannelSpec& /*spec*/,
                                                 const Window& /*window*/) {
  return nullptr;
}

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewByteDirectFilter);

std::unique_ptr<BlockFilter> MakeByteDirectFilter(const ChannelSpec& spec, const Window& window) {
  return BILATERAL_DISPATCH(NewByteDirectFilter, spec.target)(spec, window);
}

}  // namespace bilateral
#endif  // HWY_ONCE
