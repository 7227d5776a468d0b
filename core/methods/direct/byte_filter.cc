// The window filter in byte lanes. Two mirrored taps share each 16-bit lane, so one table lookup
// weighs both and one multiplication sums them.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/direct/byte_tables.h"
#include "core/methods/direct/direct.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/direct/byte_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/simd/dispatch.h"
#include "core/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// What the second plane of bytes holds, beside the guides.
enum class Detail {
  kNone,       // the guide is the sample
  kSample,     // 8 bits, with a scaled guide
  kRemainder,  // deeper: sample - guide * unit
};

template <Detail kDetail, int kChunks>
class ByteDirectFilter : public BlockFilter {
 public:
  ByteDirectFilter(Size radius, double unit, ByteTables tables)
      : unit_(unit), tables_(std::move(tables)) {
    for (ByteStep& step : tables_.steps) ByteTable<kChunks>::Encode(step.weights.data());
    traits_.method = Method::kDirect;
    traits_.halo = radius;
    traits_.grain = {kUnroll * kWordLanes, 1};
    traits_.smallest_block = 2 * kTileAlignment;
    traits_.description = std::to_string(4 * tables_.steps.size() + 1) + " taps in bytes";
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double /*components*/) const override {
    const Size halo = traits_.halo;
    const double lookup = ByteTable<kChunks>::kAnySizeCostsTheSame ? 1 : 3 * kChunks - 2;
    const double per_step = 2 * (lookup + (kDetail == Detail::kRemainder ? 8.5 : 6.5));
    const double vectors = static_cast<double>(block.width) / kWordLanes;
    const double row = kPlanes * (DivideUp(block.width + 2 * halo.width, kWordLanes) + 2.0);
    return {0, 4 * row * (block.height + 2 * halo.height),
            block.height * (4 * row * (halo.width + halo.height) +
                            vectors * (per_step * static_cast<double>(tables_.steps.size()) + 30)),
            0};
  }

  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const override {
    const Workspace work = Carve(in.size, arena);
    Split(in.Widened(traits_.halo), work);
    ptrdiff_t* offset = work.offsets;
    for (const ByteStep& step : tables_.steps) {
      for (const ByteStep::Half& half : step.halves) {
        *offset++ = half.y > 0 ? (half.y - 1) * work.stride + traits_.halo.width + half.x
                               : (traits_.halo.height + half.x - 1) * work.stride;
      }
    }
    log.Lap(kExpandStage);
    for (int y = 0; y < in.size.height; ++y) {
      const ptrdiff_t start = (y + traits_.halo.height) * work.stride;
      for (int plane = 0; plane < kPlanes; ++plane) {
        PairUp(work.bytes[plane] + start, work.stride, in.size.width, work.pairs[plane]);
      }
      for (int x = 0; x < in.size.width; x += kUnroll * kWordLanes) {
        FilterVectors(work, start + traits_.halo.width + x, x, in.Row(y) + x, out.Row(y) + x);
      }
    }
    log.Lap(kSmoothStage);
  }

 private:
  static constexpr int kUnroll = 2;
  static constexpr int kPlanes = kDetail == Detail::kNone ? 1 : 2;

  struct Workspace {
    ptrdiff_t stride;
    uint16_t* bytes[kPlanes];  // the tile with its halo, a signed byte in each word
    uint16_t* pairs[kPlanes];  // for one row: one line for each vertical distance, then horizontal
    ptrdiff_t* offsets;        // of each step's halves in `pairs`
  };

  // Sums over one run of steps. They wrap around; their differences from the centre's do not.
  struct Sums {
    // GCC compiles an implicit constructor without the target's instructions, and NEON needs them.
    HWY_INLINE Sums() : weight(hn::Zero(kI16)) {
      for (I16& plane : moment) plane = weight;
    }

    I16 weight;
    I16 moment[kPlanes];
  };

  // Of the even and the odd pixels.
  struct Pull {
    HWY_INLINE Pull() : halves{hn::Zero(kI32), hn::Zero(kI32)} {}

    I32 halves[2];
  };

  Workspace Carve(Size block, Arena& arena) const {
    const Size halo = traits_.halo;
    Workspace work{};
    work.stride = RoundUp(block.width + 2 * halo.width, kWordLanes);
    for (int plane = 0; plane < kPlanes; ++plane) {
      work.bytes[plane] = arena.Take<uint16_t>(work.stride * (block.height + 2 * halo.height));
      work.pairs[plane] = arena.Take<uint16_t>(work.stride * (halo.width + halo.height));
    }
    work.offsets = arena.Take<ptrdiff_t>(2 * tables_.steps.size());
    return work;
  }

  void Split(const Tile& samples, const Workspace work) const {
    const U16 sign = Words(0x80);
    const U16 unit = Words(static_cast<int>(unit_));
    const U16 per_unit = Words(static_cast<int>(std::min(std::ceil(65536 / unit_), 65535.0)));
    for (int y = 0; y < samples.size.height; ++y) {
      const uint16_t* row = samples.Row(y);
      for (int x = 0; x < work.stride; x += kWordLanes) {
        const ptrdiff_t at = y * work.stride + x;
        const U16 sample = hn::LoadU(kU16, row + x);
        U16 guide = sample;
        if constexpr (kDetail != Detail::kNone) {
          guide = hn::Min(hn::MulHigh(sample, per_unit), Words(0xFF));
          const U16 detail = kDetail == Detail::kSample
                                 ? hn::Xor(sample, sign)
                                 : hn::And(hn::Sub(sample, hn::Mul(guide, unit)), Words(0xFF));
          hn::Store(detail, kU16, work.bytes[1] + at);
        }
        hn::Store(hn::Xor(guide, sign), kU16, work.bytes[0] + at);
      }
    }
  }

  static HWY_INLINE U16 Joined(const uint16_t* low, const uint16_t* high) {
    return hn::Or(hn::LoadU(kU16, low), hn::ShiftLeft<8>(hn::LoadU(kU16, high)));
  }

  HWY_INLINE void PairUp(const uint16_t* row, ptrdiff_t stride, int width, uint16_t* pairs) const {
    const Size halo = traits_.halo;
    for (int y = 1; y <= halo.height; ++y, pairs += stride) {
      for (int x = 0; x < stride; x += kWordLanes) {
        hn::Store(Joined(row + x - y * stride, row + x + y * stride), kU16, pairs + x);
      }
    }
    row += halo.width;
    for (int distance = 1; distance <= halo.width; ++distance, pairs += stride) {
      for (int x = 0; x < width; x += kWordLanes) {
        hn::Store(Joined(row + x - distance, row + x + distance), kU16, pairs + x);
      }
    }
  }

  static HWY_INLINE I8 LoadBytes(const uint16_t* words) {
    return hn::BitCast(kI8, hn::LoadU(kU16, words));
  }

  // Adds one step's four taps at one vector of pixels.
  static HWY_INLINE void AddStep(const Workspace& work, const ptrdiff_t* offsets, int x, I8 centre,
                                 const ByteTable<kChunks>& table, Sums& sums) {
    const U8 last_entry = hn::Set(kU8, kEntriesPerChunk * kChunks - 1);
    U8 weights[2];
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const I8 guides = LoadBytes(work.pairs[0] + offsets[half] + x);
      const U8 distance = hn::BitCast(kU8, hn::Abs(hn::SaturatedSub(guides, centre)));
      weights[half] = table(hn::Min(distance, last_entry));
      if constexpr (kDetail != Detail::kSample) {
        sums.moment[0] = hn::Add(sums.moment[0], DotBytePairs(weights[half], guides));
      }
      if constexpr (kDetail != Detail::kNone) {
        const I8 details = LoadBytes(work.pairs[1] + offsets[half] + x);
        sums.moment[1] = hn::Add(sums.moment[1], DotBytePairs(weights[half], details));
      }
    }
    sums.weight =
        hn::Add(sums.weight, DotBytePairs(hn::Add(weights[0], weights[1]), hn::Set(kI8, 1)));
  }

  HWY_INLINE void EndRun(const Workspace& work, ptrdiff_t at, const Sums& sums, Pull& pull) const {
#pragma GCC unroll 2
    for (int plane = kDetail == Detail::kSample ? 1 : 0; plane < kPlanes; ++plane) {
      const I16 own = hn::ShiftRight<8>(
          hn::ShiftLeft<8>(hn::BitCast(kI16, hn::LoadU(kU16, work.bytes[plane] + at))));
      const I16 words = hn::Sub(sums.moment[plane], hn::Mul(own, sums.weight));
      I32 halves[2] = {EvenWords(words), OddWords(words)};
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        if (kDetail == Detail::kRemainder && plane == 0) {
          halves[i] = hn::Mul(halves[i], hn::Set(kI32, static_cast<int>(unit_)));
        }
        pull.halves[i] = hn::Add(pull.halves[i], halves[i]);
      }
    }
  }

  HWY_INLINE U16 Shift(const Pull& pull, I16 weight) const {
    const auto divided = [&](I32 sum, I32 total) HWY_ATTR {
      const F32 whole = hn::Add(hn::ConvertTo(kF32, total), Floats(tables_.centre_weight));
      return RoundInRange(hn::Div(hn::ConvertTo(kF32, sum), whole));
    };
    const I32 even = divided(pull.halves[0], EvenWords(weight));
    const I32 odd = divided(pull.halves[1], OddWords(weight));
    return hn::BitCast(kU16, hn::Or(hn::And(even, hn::Set(kI32, 0xFFFF)), hn::ShiftLeft<16>(odd)));
  }

  HWY_INLINE void FilterVectors(const Workspace& work, ptrdiff_t at, int x, const uint16_t* in,
                                uint16_t* out) const {
    I8 centre[kUnroll];
    I16 weight[kUnroll];
    Pull pull[kUnroll];
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      const uint16_t* own = work.bytes[0] + at + u * kWordLanes;
      centre[u] = hn::BitCast(kI8, Joined(own, own));
      weight[u] = hn::Zero(kI16);
    }
    const ptrdiff_t* offsets = work.offsets;
    for (auto step = tables_.steps.begin(); step != tables_.steps.end();) {
      Sums sums[kUnroll];
      do {
        const ByteTable<kChunks> table(step->weights.data());
#pragma GCC unroll 2
        for (int u = 0; u < kUnroll; ++u) {
          AddStep(work, offsets, x + u * kWordLanes, centre[u], table, sums[u]);
        }
        offsets += 2;
      } while (!(step++)->ends_run);
#pragma GCC unroll 2
      for (int u = 0; u < kUnroll; ++u) {
        EndRun(work, at + u * kWordLanes, sums[u], pull[u]);
        weight[u] = hn::Add(weight[u], sums[u].weight);
      }
    }
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      hn::StoreU(hn::Add(hn::LoadU(kU16, in + u * kWordLanes), Shift(pull[u], weight[u])), kU16,
                 out + u * kWordLanes);
    }
  }

  double unit_;
  ByteTables tables_;
};

constexpr int kLeastChunks = ByteTable<kMostChunks>::kAnySizeCostsTheSame ? kMostChunks : 2;

template <Detail kDetail, int kChunks = kLeastChunks>
std::unique_ptr<BlockFilter> WithDetail(Size radius, GuideScale scale, ByteTables tables) {
  if constexpr (kChunks < kMostChunks) {
    if (scale.chunks > kChunks) {
      return WithDetail<kDetail, kChunks + 1>(radius, scale, std::move(tables));
    }
  }
  return std::make_unique<ByteDirectFilter<kDetail, kChunks>>(radius, scale.unit,
                                                              std::move(tables));
}

}  // namespace

std::unique_ptr<BlockFilter> NewByteDirectFilter(const ChannelSpec& spec) {
  const std::optional<GuideScale> scale = ChooseGuideScale(spec, kLeastChunks);
  if (!scale) return nullptr;
  const Window window(spec, /*whole=*/false);
  std::optional<ByteTables> tables = MakeByteTables(spec, window, *scale);
  if (!tables) return nullptr;
  auto* make = scale->unit > 1 ? WithDetail<Detail::kSample> : WithDetail<Detail::kNone>;
  if (spec.depth > 8) make = WithDetail<Detail::kRemainder>;
  return make(window.radius, *scale, std::move(*tables));
}

#else

std::unique_ptr<BlockFilter> NewByteDirectFilter(const ChannelSpec& /*spec*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewByteDirectFilter);

std::unique_ptr<BlockFilter> MakeByteDirectFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewByteDirectFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
