#include "core/joint/guide_planes.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/guide_planes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// ITU-R BT.601.
void WeighColours(const Tile& red, const Tile& green, const Tile& blue) {
  const Size size = green.size;
  for (int y = 0; y < size.height; ++y) {
    const uint16_t* r = red.Row(y);
    const uint16_t* b = blue.Row(y);
    uint16_t* g = green.Row(y);
    for (int x = 0; x < size.width; x += kFloatLanes) {
      F32 luma = hn::Mul(LoadAsFloats(g + x), Floats(0.587));
      luma = hn::MulAdd(LoadAsFloats(r + x), Floats(0.299), luma);
      StoreRounded(hn::MulAdd(LoadAsFloats(b + x), Floats(0.114), luma), g + x);
    }
  }
}

// The sums of kColumns neighbours, for a vector of such groups.
template <int kColumns>
HWY_INLINE F32 SumColumns(const uint16_t* row) {
  if constexpr (kColumns == 1) {
    return LoadAsFloats(row);
  } else {
    const F32 low = SumColumns<kColumns / 2>(row);
    const F32 high = SumColumns<kColumns / 2>(row + kColumns / 2 * kFloatLanes);
#if HWY_TARGET == HWY_SCALAR
    return hn::Add(low, high);
#else
    return hn::Add(hn::ConcatEven(kF32, high, low), hn::ConcatOdd(kF32, high, low));
#endif
  }
}

template <int kColumns>
void AverageColumns(const Tile luma, int rows, const Tile out) {
  const F32 share = Floats(0.5 / kColumns);
  for (int y = 0; y < out.size.height; ++y) {
    const uint16_t* upper = luma.Row(y * rows);
    const uint16_t* lower = luma.Row(std::min(y * rows + rows, luma.size.height) - 1);
    for (int x = 0; x < out.size.width; x += kFloatLanes) {
      const F32 sum = hn::Add(SumColumns<kColumns>(upper + x * kColumns),
                              SumColumns<kColumns>(lower + x * kColumns));
      StoreRounded(hn::Mul(sum, share), out.Row(y) + x);
    }
  }
}

void Average(const Tile& luma, Size factor, const Tile& out) {
  if (factor.width == 1) AverageColumns<1>(luma, factor.height, out);
  if (factor.width == 2) AverageColumns<2>(luma, factor.height, out);
  if (factor.width == 4) AverageColumns<4>(luma, factor.height, out);
}

}  // namespace

LumaKernels OwnLumaKernels() { return {WeighColours, Average}; }

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {
namespace {

constexpr int kBandRows = 16;
// A row's last group may reach this far past the frame. The last pixel is repeated there.
constexpr Size kRowEnd = {3, 0};

bool SameGroups(const PlaneFormat& a, const PlaneFormat& b) {
  return std::strlen(a.samples) == std::strlen(b.samples) && a.sub_x == b.sub_x &&
         a.sub_y == b.sub_y;
}

}  // namespace

HWY_EXPORT(OwnLumaKernels);

GuidePlanes::GuidePlanes(const Layout& guide, const Layout& filtered, SimdTarget target)
    : layout_(filtered), kernels_(BILATERAL_DISPATCH(OwnLumaKernels, target)()) {
  layout_.format = guide.format;
  layout_.format.planes = filtered.format.planes;

  Arena arena;
  for (int p = 0; p < PlaneCount(guide.format); ++p) {
    if (std::strpbrk(guide.format.planes[p].samples, "YRGB") == nullptr) break;
    const PlaneReader& source = sources_.emplace_back(guide, p, target);
    source.Carve({source.Groups(), 2 * kBandRows}, kRowEnd, arena);
  }
  const bool planar_luma = std::strcmp(guide.format.planes[0].samples, "Y") == 0;

  for (int p = 0; p < PlaneCount(layout_.format); ++p) {
    const PlaneReader& reader = targets_.emplace_back(layout_, p, target);
    const PlaneFormat& plane = layout_.format.planes[p];
    if (std::strcmp(plane.samples, "A") == 0) continue;
    if (planar_luma && SameGroups(plane, guide.format.planes[0])) {
      origins_[p] = Origin::kGuide;
    } else if (p > 0 && SameGroups(plane, layout_.format.planes[p - 1])) {
      origins_[p] = Origin::kEarlierPlane;
    } else {
      origins_[p] = Origin::kComputed;
      frame_.AddPlane(layout_, p);
      const int rows = PlaneRows(layout_, p);
      grids_[p] = {
          {reader.Groups(), rows}, {reader.Groups(), kBandRows}, FieldCount(layout_.scan, rows)};
      Arena band = arena;
      reader.Carve(grids_[p].block, {}, band);
      scratch_bytes_ = std::max(scratch_bytes_, band.Used());
    }
  }
}

// Up to `rows` whole rows of a field, from row `y` on.
Tile GuidePlanes::LoadLuma(const InputFrame& guide, int y, int rows, int field, int fields,
                           Arena& arena) const {
  Tile luma;
  Tile red;
  Tile blue;
  for (size_t p = 0; p < sources_.size(); ++p) {
    const Packing& packing = sources_[p].Samples();
    const InputRows source =
        Field(InputRows{guide.data[p], guide.stride[p], layout_.height}, field, fields);
    const Size size = {sources_[p].Groups(), std::clamp(source.count - y, 1, rows)};
    const Tiles tiles = sources_[p].Carve(size, kRowEnd, arena);
    packing.Unpack(source, 0, y, size, tiles);
    for (int c = 0; c < packing.channels; ++c) {
      if (packing.letter[c] == 'Y' || packing.letter[c] == 'G') luma = tiles[c];
      if (packing.letter[c] == 'R') red = tiles[c];
      if (packing.letter[c] == 'B') blue = tiles[c];
    }
  }
  if (red.origin != nullptr) kernels_.weigh_colours(red, luma, blue);
  for (int j = 0; j < luma.size.height; ++j) {
    uint16_t* end = luma.Row(j) + layout_.width;
    std::fill_n(end, kRowEnd.width, end[-1]);
  }
  return luma;
}

void GuidePlanes::RunBand(const InputFrame& guide, int plane, const BlockJob& job,
                          Arena arena) const {
  const PlaneFormat& format = layout_.format.planes[plane];
  const Packing& packing = targets_[plane].Samples();
  const int fields = grids_[plane].fields;
  const Tile luma = LoadLuma(guide, job.block.y * format.sub_y,
                             job.block.size.height * format.sub_y, job.field, fields, arena);
  Tiles tiles = targets_[plane].Carve(job.block.size, {}, arena);
  for (int c = 0; c < packing.channels; ++c) {
    const Size factor = {format.sub_x / packing.per_group[c], format.sub_y};
    if (factor.Area() == 1) {
      tiles[c] = luma;
    } else if (c > 0 && packing.per_group[c] == packing.per_group[c - 1]) {
      tiles[c] = tiles[c - 1];
    } else {
      kernels_.average(luma, factor, tiles[c]);
    }
  }
  packing.Pack(tiles, 0, job.block.y, job.block.size, Field(frame_.Rows(plane), job.field, fields));
}

InputFrame GuidePlanes::Run(const InputFrame& guide, Workers& workers) {
  workers.Reserve(scratch_bytes_);
  RunBlocks(workers, grids_, [&](int p, const BlockJob& job, int thread) {
    RunBand(guide, p, job, workers.Scratch(thread));
  });
  InputFrame planes = frame_.ForReading();
  for (int p = 0; p < kMaxPlanes; ++p) {
    if (origins_[p] != Origin::kGuide && origins_[p] != Origin::kEarlierPlane) continue;
    const bool own = origins_[p] == Origin::kGuide;
    planes.data[p] = own ? guide.data[0] : planes.data[p - 1];
    planes.stride[p] = own ? guide.stride[0] : planes.stride[p - 1];
  }
  return planes;
}

}  // namespace bilateral
#endif  // HWY_ONCE
