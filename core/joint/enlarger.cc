#include "core/joint/enlarger.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/enlarger.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"
#include "core/image/holes-inl.h"

#ifndef BILATERAL_CORE_JOINT_ENLARGER_ONCE_
#define BILATERAL_CORE_JOINT_ENLARGER_ONCE_
namespace bilateral {
namespace {

// A row in which holes count as 0, and the share of each value that is not a hole.
struct Line {
  Line(int width, Arena& arena)
      : values(arena.Take<float>(width + 1)), valid(arena.Take<float>(width + 1)) {}

  float* values;
  float* valid;
};

// An old row, and the widened rows above and below the new one.
struct Lines {
  Lines(int width, Arena& arena) : old(width, arena), upper(width, arena), lower(width, arena) {}

  Line old;
  Line upper;
  Line lower;
};

}  // namespace
}  // namespace bilateral
#endif  // BILATERAL_CORE_JOINT_ENLARGER_ONCE_

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

HWY_INLINE F32 Between(F32 first, F32 second, F32 share) {
  return hn::MulAdd(hn::Sub(second, first), share, first);
}

// The old samples of a vector of new ones lie within a vector of the first, so no gather is needed.
HWY_INLINE void Widen(const float* old, const Stretch& across, int width, float* wide) {
  const int32_t* before = across.before.data();
  const float* share = across.share.data();
  for (int x = 0; x < width; x += kFloatLanes) {
    const I32 offsets = hn::Sub(hn::LoadU(kI32, before + x), hn::Set(kI32, before[x]));
    const auto lanes = hn::IndicesFromVec(kF32, offsets);
    const F32 first = hn::TableLookupLanes(hn::LoadU(kF32, old + before[x]), lanes);
    const F32 second = hn::TableLookupLanes(hn::LoadU(kF32, old + before[x] + 1), lanes);
    hn::Store(Between(first, second, hn::LoadU(kF32, share + x)), kF32, wide + x);
  }
}

void WidenRow(const EnlargingBand& band, int row, const Line& old, const Line& wide) {
  const F32 hole = Floats(band.invalid_value);
  const uint16_t* samples = band.from.Row(row);
  for (int x = 0, width = band.from.size.width; x <= width; x += kFloatLanes) {
    const F32 sample = LoadAsFloats(samples + x);
    hn::Store(hn::IfThenZeroElse(hn::Eq(sample, hole), sample), kF32, old.values + x);
    hn::Store(hn::IfThenZeroElse(hn::Eq(sample, hole), Floats(1)), kF32, old.valid + x);
  }
  Widen(old.values, *band.across, band.to.size.width, wide.values);
  if (band.invalid_value >= 0) Widen(old.valid, *band.across, band.to.size.width, wide.valid);
}

void JoinRows(const Line upper, const Line lower, float share, int width, int invalid_value,
              uint16_t* out) {
  const auto at = [share](const float* first, const float* second, int x) HWY_ATTR {
    return Between(hn::Load(kF32, first + x), hn::Load(kF32, second + x), hn::Set(kF32, share));
  };
  if (invalid_value < 0) {
    for (int x = 0; x < width; x += kFloatLanes) {
      StoreRounded(at(upper.values, lower.values, x), out + x);
    }
    return;
  }
  // Below this, what rounding leaves of the other samples would decide the value.
  const F32 least_share = Floats(1e-3);
  const F32 hole = Floats(invalid_value);
  for (int x = 0; x < width; x += kFloatLanes) {
    const F32 valid = at(upper.valid, lower.valid, x);
    const F32 mean = hn::Div(at(upper.values, lower.values, x), hn::Max(valid, least_share));
    StoreRounded(HoleIf(hn::Lt(valid, least_share), hole, mean), out + x);
  }
}

}  // namespace

void EnlargeBand(const EnlargingBand& band, Arena arena) {
  Lines lines(band.to.size.width, arena);
  const int32_t* before = band.down->before.data() + band.y;
  WidenRow(band, 0, lines.old, lines.lower);
  int lower_row = 0;
  for (int j = 0; j < band.to.size.height; ++j) {
    while (lower_row <= before[j] - before[0]) {
      std::swap(lines.upper, lines.lower);
      WidenRow(band, ++lower_row, lines.old, lines.lower);
    }
    JoinRows(lines.upper, lines.lower, band.down->share[band.y + j], band.to.size.width,
             band.invalid_value, band.to.Row(j));
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {
namespace {

// Whole rows, so that each is widened once; and few enough for the cache.
constexpr int kBandRows = 32;
constexpr Size kNextSample = {1, 0};

}  // namespace

HWY_EXPORT(EnlargeBand);

Stretch::Stretch(int from, int to, int padded) {
  for (int64_t i = 0; i < padded; ++i) {
    // The position is (i + 1/2) from / to - 1/2, here in units of 1 / (2 to).
    const int64_t unit = 2 * int64_t{to};
    const int64_t position = std::clamp<int64_t>((2 * i + 1) * from - to, 0, (from - 1) * unit);
    before.push_back(static_cast<int32_t>(position / unit));
    share.push_back(static_cast<float>(position % unit) / static_cast<float>(unit));
  }
}

Enlarger::Enlarger(const Layout& from, const Layout& to, SimdTarget target)
    : enlarge_(BILATERAL_DISPATCH(EnlargeBand, target)) {
  for (int p = 0; p < PlaneCount(to.format); ++p) {
    frame_.AddPlane(to, p);
    const int from_rows = PlaneRows(from, p);
    const int to_rows = PlaneRows(to, p);
    const PlaneReader wide(to, p, target);
    Plane plane = {
        PlaneReader(from, p, target),
        wide,
        from_rows,
        FieldCount(from.scan, from_rows),
        {{wide.Groups(), to_rows}, {wide.Groups(), kBandRows}, FieldCount(to.scan, to_rows)},
        {},
        {}};
    for (int c = 0; c < wide.Samples().channels; ++c) {
      const int padded = wide.Groups() * wide.Samples().per_group[c] + kTileAlignment;
      plane.across.emplace_back(plane.from.ChannelWidth(c), wide.ChannelWidth(c), padded);
    }
    for (int field = 0; field < plane.grid.fields; ++field) {
      const int rows = DivideUp(to_rows - field, plane.grid.fields);
      plane.down.emplace_back(DivideUp(from_rows - field % plane.from_fields, plane.from_fields),
                              rows, rows);
    }
    Arena arena;
    plane.from.Carve({plane.from.Groups(), kBandRows + 1}, kNextSample, arena);
    wide.Carve(plane.grid.block, {}, arena);
    const Lines widest(RoundUp(to.width, 2), arena);
    scratch_bytes_ = std::max(scratch_bytes_, arena.Used());
    planes_.push_back(std::move(plane));
  }
}

void Enlarger::RunBand(const Plane& plane, const BlockJob& job, const InputRows& in,
                       const OutputRows& out, int invalid_value, Arena arena) const {
  const Stretch& down = plane.down[job.field];
  const int first = down.before[job.block.y];
  const int last = down.before[job.block.y + job.block.size.height - 1] + 1;
  const Block source = {0, first, {plane.from.Groups(), last - first + 1}};
  const Tiles from = plane.from.Carve(source.size, kNextSample, arena);
  const Tiles to = plane.to.Carve(job.block.size, {}, arena);
  plane.from.Load(Field(in, job.field % plane.from_fields, plane.from_fields), source, kNextSample,
                  from);
  for (int c = 0; c < plane.to.Samples().channels; ++c) {
    enlarge_({from[c], to[c], job.block.y, &plane.across[c], &down, invalid_value}, arena);
  }
  plane.to.Samples().Pack(to, 0, job.block.y, job.block.size,
                          Field(out, job.field, plane.grid.fields));
}

InputFrame Enlarger::Run(const InputFrame& in, int invalid_value, Workers& workers) {
  workers.Reserve(scratch_bytes_);
  PerPlane<BlockGrid> grids;
  for (size_t p = 0; p < planes_.size(); ++p) grids[p] = planes_[p].grid;
  RunBlocks(workers, grids, [&](int p, const BlockJob& job, int thread) {
    RunBand(planes_[p], job, {in.data[p], in.stride[p], planes_[p].from_rows}, frame_.Rows(p),
            invalid_value, workers.Scratch(thread));
  });
  return frame_.ForReading();
}

}  // namespace bilateral
#endif  // HWY_ONCE
