#include "core/image/packing.h"

#include <hwy/cache_control.h>

#include <algorithm>

#include "core/base/arithmetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/image/packing.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Calls visit(bytes, sample) for each sample of `size`, one at a time.
template <typename Byte, typename Visit>
void VisitEachSample(const Packing& packing, const RowsOf<Byte>& rows, int x, int y, Size size,
                     const Tiles& tiles, Visit visit) {
  for (int j = 0; j < size.height; ++j) {
    Byte* bytes = rows.data + Mirror(y + j, rows.count) * rows.stride + x * packing.GroupBytes();
    std::array<int, kMaxChannels> next{};
    for (int i = 0; i < size.width * packing.group_size; ++i, bytes += packing.sample_bytes) {
      const int channel = packing.channel_at[i % packing.group_size];
      visit(bytes, tiles[channel].Row(j)[next[channel]++]);
    }
  }
}

void UnpackEachSample(const Packing& packing, const InputRows& rows, int x, int y, Size size,
                      const Tiles& tiles) {
  const int high = packing.big_endian ? 0 : 1;
  VisitEachSample(packing, rows, x, y, size, tiles, [&](const uint8_t* bytes, uint16_t& sample) {
    const int raw = packing.sample_bytes == 1 ? bytes[0] : bytes[high] << 8 | bytes[1 - high];
    sample = static_cast<uint16_t>(std::min(raw >> packing.shift, packing.peak));
  });
}

void PackEachSample(const Packing& packing, const Tiles& tiles, int x, int y, Size size,
                    const OutputRows& rows) {
  const int high = packing.big_endian ? 0 : 1;
  VisitEachSample(packing, rows, x, y, size, tiles, [&](uint8_t* bytes, uint16_t sample) {
    const int raw = sample << packing.shift;
    if (packing.sample_bytes == 2) bytes[high] = static_cast<uint8_t>(raw >> 8);
    bytes[packing.sample_bytes == 2 ? 1 - high : 0] = static_cast<uint8_t>(raw);
  });
}

#if HWY_TARGET != HWY_SCALAR

constexpr hn::Rebind<uint8_t, hn::ScalableTag<uint16_t>> kNarrow;
constexpr int kVectorBytes = 2 * kWordLanes;
constexpr int kCacheLine = 64;
constexpr int kRowsAhead = 6;

HWY_INLINE U16 LoadWords(const uint8_t* bytes, int vector) {
  return hn::BitCast(kU16, hn::LoadU(kU8, bytes + vector * kVectorBytes));
}
HWY_INLINE void StoreWords(U16 words, uint8_t* bytes, int vector) {
  hn::StoreU(hn::BitCast(kU8, words), kU8, bytes + vector * kVectorBytes);
}
HWY_INLINE auto Narrowed(U16 words) { return hn::DemoteTo(kNarrow, hn::BitCast(kI16, words)); }

HWY_INLINE void SplitBytes(U16 words, U16& first, U16& second) {
  first = hn::And(words, Words(0xFF));
  second = hn::ShiftRight<8>(words);
}
HWY_INLINE U16 JoinBytes(U16 first, U16 second) { return hn::Or(first, hn::ShiftLeft<8>(second)); }

// A codec turns kWordLanes groups into kVectors vectors of samples, and back. Vector i belongs to
// channel i, unless kPairs.
template <int kChannels>
struct Bytes {
  static constexpr int kVectors = kChannels;
  static constexpr int kGroupBytes = kChannels;
  static constexpr bool kPairs = false;
  explicit Bytes(const Packing& /*packing*/) {}

  HWY_INLINE void Read(const uint8_t* bytes, U16* v) const {
    if constexpr (kChannels == 1) {
      v[0] = hn::PromoteTo(kU16, hn::LoadU(kNarrow, bytes));
    } else if constexpr (kChannels == 2) {
      SplitBytes(LoadWords(bytes, 0), v[0], v[1]);
    } else if constexpr (kChannels == 3) {
      hn::Vec<decltype(kNarrow)> narrow[3];
      hn::LoadInterleaved3(kNarrow, bytes, narrow[0], narrow[1], narrow[2]);
      for (int i = 0; i < 3; ++i) v[i] = hn::PromoteTo(kU16, narrow[i]);
    } else {
      Deinterleave(LoadWords(bytes, 0), LoadWords(bytes, 1), v[0], v[2]);
      SplitBytes(v[0], v[0], v[1]);
      SplitBytes(v[2], v[2], v[3]);
    }
  }

  HWY_INLINE void Write(U16* v, uint8_t* bytes) const {
    if constexpr (kChannels == 1) {
      hn::StoreU(Narrowed(v[0]), kNarrow, bytes);
    } else if constexpr (kChannels == 2) {
      StoreWords(JoinBytes(v[0], v[1]), bytes, 0);
    } else if constexpr (kChannels == 3) {
      hn::StoreInterleaved3(Narrowed(v[0]), Narrowed(v[1]), Narrowed(v[2]), kNarrow, bytes);
    } else {
      Interleave(JoinBytes(v[0], v[1]), JoinBytes(v[2], v[3]), v[0], v[1]);
      StoreWords(v[0], bytes, 0);
      StoreWords(v[1], bytes, 1);
    }
  }
};

// Packed 4:2:2, with luma at byte kLuma of every two: two vectors of luma, then the chroma.
template <int kLuma>
struct Pairs {
  static constexpr int kVectors = 4;
  static constexpr int kGroupBytes = 4;
  static constexpr bool kPairs = true;
  explicit Pairs(const Packing& /*packing*/) {}

  HWY_INLINE void Read(const uint8_t* bytes, U16* v) const {
    U16 parts[2][2];
    for (int i = 0; i < 2; ++i) {
      SplitBytes(LoadWords(bytes, i), parts[0][i], parts[1][i]);
      v[i] = parts[kLuma][i];
    }
    Deinterleave(parts[1 - kLuma][0], parts[1 - kLuma][1], v[2], v[3]);
  }

  HWY_INLINE void Write(U16* v, uint8_t* bytes) const {
    Interleave(v[2], v[3], v[2], v[3]);
    for (int i = 0; i < 2; ++i) {
      StoreWords(JoinBytes(v[i + 2 * kLuma], v[i + 2 - 2 * kLuma]), bytes, i);
    }
  }
};

template <int kChannels>
struct Deep {
  static constexpr int kVectors = kChannels;
  static constexpr int kGroupBytes = 2 * kChannels;
  static constexpr bool kPairs = false;
  explicit Deep(const Packing& packing)
      : shift(packing.shift), peak(packing.peak), big_endian(packing.big_endian) {}

  HWY_INLINE U16 InByteOrder(U16 words) const {
    return big_endian ? JoinBytes(hn::ShiftRight<8>(words), words) : words;
  }

  HWY_INLINE void Read(const uint8_t* bytes, U16* v) const {
    for (int i = 0; i < kChannels; ++i) {
      v[i] = hn::Min(hn::ShiftRightSame(InByteOrder(LoadWords(bytes, i)), shift), Words(peak));
    }
    if constexpr (kChannels == 2) Deinterleave(v[0], v[1], v[0], v[1]);
    if constexpr (kChannels == 4) Deinterleave4(v);
  }

  HWY_INLINE void Write(U16* v, uint8_t* bytes) const {
    if constexpr (kChannels == 2) Interleave(v[0], v[1], v[0], v[1]);
    if constexpr (kChannels == 4) Interleave4(v);
    for (int i = 0; i < kChannels; ++i) {
      StoreWords(InByteOrder(hn::ShiftLeftSame(v[i], shift)), bytes, i);
    }
  }

  int shift;
  int peak;
  bool big_endian;
};

// Packed 4:2:2 in words, luma first. The vectors are those of Pairs.
struct DeepPairs {
  static constexpr int kVectors = 4;
  static constexpr int kGroupBytes = 8;
  static constexpr bool kPairs = true;
  explicit DeepPairs(const Packing& packing) : halves(packing) {}

  HWY_INLINE void Read(const uint8_t* bytes, U16* v) const {
    U16 first[2];
    U16 second[2];
    halves.Read(bytes, first);
    halves.Read(bytes + 2 * kVectorBytes, second);
    v[0] = first[0];
    v[1] = second[0];
    Deinterleave(first[1], second[1], v[2], v[3]);
  }

  HWY_INLINE void Write(U16* v, uint8_t* bytes) const {
    Interleave(v[2], v[3], v[2], v[3]);
    for (int i = 0; i < 2; ++i) {
      U16 half[2] = {v[i], v[i + 2]};
      halves.Write(half, bytes + 2 * i * kVectorBytes);
    }
  }

  Deep<2> halves;
};

// Calls copy(bytes, where) for each kWordLanes groups, where[i] being the place of vector i in
// its tile. The last step of a row overlaps the one before, so no byte outside it is touched.
template <typename Codec, typename Byte, typename Copy>
HWY_INLINE void VisitVectors(const Packing& packing, const RowsOf<Byte>& rows, int x, int y,
                             Size size, const Tiles& tiles, Copy copy) {
  constexpr int kVectors = Codec::kVectors;
  Tile places[kVectors];
  for (int i = 0; i < kVectors; ++i) places[i] = tiles[i];
  if constexpr (Codec::kPairs) {
    const int luma = packing.per_group[1] == 2 ? 1 : 0;
    places[0] = places[1] = tiles[luma];
    places[1].origin += kWordLanes;
    places[2] = tiles[1 - luma];
    places[3] = tiles[2];
  }
  const ptrdiff_t last = size.width - kWordLanes;
  // A halo starts between two vectors. From this group on, no store to a tile splits a cache line.
  const auto lead = static_cast<ptrdiff_t>(
      -reinterpret_cast<uintptr_t>(places[kVectors - 1].origin) % kVectorBytes / 2);
  const ptrdiff_t row_bytes = ptrdiff_t{size.width} * Codec::kGroupBytes;
  const RowsOf<Byte> plane = {rows.data + x * Codec::kGroupBytes, rows.stride, rows.count};
  for (int j = 0; j < size.height; ++j) {
    Byte* row = plane.data + Mirror(y + j, plane.count) * plane.stride;
    // A block's rows are too short for the hardware to fetch ahead by itself.
    const Byte* later =
        plane.data + std::clamp(y + j + kRowsAhead, 0, plane.count - 1) * plane.stride;
    for (ptrdiff_t i = 0; i < row_bytes; i += kCacheLine) hwy::Prefetch(later + i);
    hwy::Prefetch(later + row_bytes - 1);
    const auto step = [&](ptrdiff_t group) HWY_ATTR {
      uint16_t* where[kVectors];
#pragma GCC unroll 4
      for (int i = 0; i < kVectors; ++i) {
        where[i] = places[i].origin + (Codec::kPairs && i < 2 ? 2 * group : group);
      }
      copy(row + group * Codec::kGroupBytes, where);
    };
    if (lead > 0) step(0);
    for (ptrdiff_t group = lead; group < last; group += kWordLanes) step(group);
    step(last);
#pragma GCC unroll 4
    for (Tile& place : places) place.origin += place.stride;
  }
}

template <typename Codec>
HWY_FLATTEN void Unpack(const Packing& packing, const InputRows& rows, int x, int y, Size size,
                        const Tiles& tiles) {
  if (size.width < kWordLanes) return UnpackEachSample(packing, rows, x, y, size, tiles);
  const Codec codec(packing);
  const auto copy = [codec](const uint8_t* bytes, uint16_t* const* where) HWY_ATTR {
    U16 vectors[Codec::kVectors];
    codec.Read(bytes, vectors);
#pragma GCC unroll 4
    for (int i = 0; i < Codec::kVectors; ++i) hn::StoreU(vectors[i], kU16, where[i]);
  };
  VisitVectors<Codec>(packing, rows, x, y, size, tiles, copy);
}

template <typename Codec>
HWY_FLATTEN void Pack(const Packing& packing, const Tiles& tiles, int x, int y, Size size,
                      const OutputRows& rows) {
  if (size.width < kWordLanes) return PackEachSample(packing, tiles, x, y, size, rows);
  const Codec codec(packing);
  const auto copy = [codec](uint8_t* bytes, uint16_t* const* where) HWY_ATTR {
    U16 vectors[Codec::kVectors];
#pragma GCC unroll 4
    for (int i = 0; i < Codec::kVectors; ++i) vectors[i] = hn::LoadU(kU16, where[i]);
    codec.Write(vectors, bytes);
  };
  VisitVectors<Codec>(packing, rows, x, y, size, tiles, copy);
}

template <typename Codec>
void Use(Packing& packing) {
  packing.unpack = Unpack<Codec>;
  packing.pack = Pack<Codec>;
}

#endif  // HWY_TARGET != HWY_SCALAR

}  // namespace

void ChooseCodec(Packing& packing) {
  packing.unpack = UnpackEachSample;
  packing.pack = PackEachSample;
#if HWY_TARGET != HWY_SCALAR
  const bool deep = packing.sample_bytes == 2;
  if (packing.channels < packing.group_size) {
    const bool luma_first = packing.per_group[0] == 2;
    if (!deep) luma_first ? Use<Pairs<0>>(packing) : Use<Pairs<1>>(packing);
    if (deep && luma_first) Use<DeepPairs>(packing);
    return;
  }
  if (packing.channels == 1) deep ? Use<Deep<1>>(packing) : Use<Bytes<1>>(packing);
  if (packing.channels == 2) deep ? Use<Deep<2>>(packing) : Use<Bytes<2>>(packing);
  if (packing.channels == 3 && !deep) Use<Bytes<3>>(packing);
  if (packing.channels == 4) deep ? Use<Deep<4>>(packing) : Use<Bytes<4>>(packing);
#endif
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ChooseCodec);

Packing::Packing(const Format& format, int plane, SimdTarget target)
    : sample_bytes(DivideUp(format.depth, 8)),
      shift(format.shift),
      peak((1 << format.depth) - 1),
      big_endian(format.big_endian) {
  for (const char* sample = format.planes[plane].samples; *sample != 0; ++sample) {
    int channel = 0;
    while (channel < channels && letter[channel] != *sample) ++channel;
    channels = std::max(channels, channel + 1);
    letter[channel] = *sample;
    ++per_group[channel];
    channel_at[group_size++] = channel;
  }
  BILATERAL_DISPATCH(ChooseCodec, target)(*this);
}

}  // namespace bilateral
#endif  // HWY_ONCE
