#include "core/joint/reducer.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/reducer.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"
#include "core/image/holes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

void AddRow(const Tile& row, float share, int invalid_value, const RowSums& sums) {
  const F32 hole = Floats(invalid_value);
  for (int x = 0; x < row.size.width; x += kFloatLanes) {
    const F32 sample = LoadAsFloats(row.origin + x);
    const F32 weight = hn::IfThenZeroElse(hn::Eq(sample, hole), hn::Set(kF32, share));
    hn::Store(hn::MulAdd(sample, weight, hn::Load(kF32, sums.values + x)), kF32, sums.values + x);
    hn::Store(hn::Add(weight, hn::Load(kF32, sums.valid + x)), kF32, sums.valid + x);
  }
}

void ReduceRow(const RowSums& sums, const Coverage& across, int invalid_value, const Tile& out) {
  for (int x = 0; x < out.size.width; x += kFloatLanes) {
    I32 columns = hn::LoadU(kI32, &across.first[x]);
    F32 sum = hn::Zero(kF32);
    F32 valid = hn::Zero(kF32);
    for (const std::vector<float>& shares : across.shares) {
      const F32 share = hn::LoadU(kF32, &shares[x]);
      sum = hn::MulAdd(hn::GatherIndex(kF32, sums.values, columns), share, sum);
      valid = hn::MulAdd(hn::GatherIndex(kF32, sums.valid, columns), share, valid);
      columns = hn::Min(hn::Add(columns, hn::Set(kI32, 1)), hn::Set(kI32, across.last));
    }
    const auto is_hole = hn::Eq(valid, hn::Zero(kF32));
    const F32 mean = hn::Div(sum, hn::IfThenElse(is_hole, Floats(1), valid));
    StoreRounded(HoleIf(is_hole, Floats(invalid_value), mean), out.origin + x);
  }
}

}  // namespace

ReducingKernels OwnReducingKernels() { return {AddRow, ReduceRow}; }

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {
namespace {

constexpr int kBandRows = 16;

}  // namespace

HWY_EXPORT(OwnReducingKernels);

Coverage::Coverage(int from, int to, Reduction reduction) : last(from - 1) {
  const bool mean = reduction == Reduction::kMean;
  shares.resize(mean ? DivideUp(from, to) + (from % to != 0 ? 1 : 0) : 1);
  for (int padded = 0; padded < to + kTileAlignment; ++padded) {
    // Here an old sample is `to` units long, and a new one `from`.
    const int64_t start = int64_t{std::min(padded, to - 1)} * from;
    int64_t old = (mean ? start : start + from / 2) / to;
    first.push_back(static_cast<int32_t>(old));
    for (std::vector<float>& tap : shares) {
      const int64_t overlap = std::min(start + from, (old + 1) * to) - std::max(start, old * to);
      tap.push_back(static_cast<float>(std::max<int64_t>(overlap, 0)) / static_cast<float>(from));
      ++old;
    }
  }
}

Reducer::Scratch::Scratch(const Plane& plane, Arena& arena)
    : from(plane.from.Carve({plane.from.Groups(), 1}, {}, arena)),
      to(plane.to.Carve({plane.to.Groups(), 1}, {}, arena)) {
  for (int c = 0; c < plane.from.Samples().channels; ++c) {
    sums[c] = {arena.Take<float>(from[c].size.width), arena.Take<float>(from[c].size.width)};
  }
}

Reducer::Reducer(const Layout& from, const Layout& to, Reduction reduction, SimdTarget target)
    : kernels_(BILATERAL_DISPATCH(OwnReducingKernels, target)()) {
  for (int p = 0; p < PlaneCount(to.format); ++p) {
    frame_.AddPlane(to, p);
    Plane plane = {
        PlaneReader(from, p, target), PlaneReader(to, p, target), PlaneRows(from, p), {}, {}};
    const int rows = PlaneRows(to, p);
    const int fields = FieldCount(to.scan, rows);
    grids_[p] = {{plane.to.Groups(), rows}, {plane.to.Groups(), kBandRows}, fields};
    for (int c = 0; c < plane.to.Samples().channels; ++c) {
      plane.across.emplace_back(plane.from.ChannelWidth(c), plane.to.ChannelWidth(c), reduction);
    }
    for (int field = 0; field < fields; ++field) {
      plane.down.emplace_back(DivideUp(plane.from_rows - field, fields),
                              DivideUp(rows - field, fields), reduction);
    }
    Arena arena;
    const Scratch counted(plane, arena);
    scratch_bytes_ = std::max(scratch_bytes_, arena.Used());
    planes_.push_back(std::move(plane));
  }
}

// Leaves the new row `y` in scratch.to.
void Reducer::RunRow(const Plane& plane, const Coverage& down, int y, const InputRows& in,
                     int invalid_value, const Scratch& scratch) const {
  const Packing& packing = plane.from.Samples();
  for (int c = 0; c < packing.channels; ++c) {
    const int width = RoundUp(scratch.from[c].size.width, kTileAlignment);
    std::fill_n(scratch.sums[c].values, width, 0);
    std::fill_n(scratch.sums[c].valid, width, 0);
  }
  for (int tap = 0; tap < static_cast<int>(down.shares.size()); ++tap) {
    const float share = down.shares[tap][y];
    if (share == 0) break;
    packing.Unpack(in, 0, down.first[y] + tap, {plane.from.Groups(), 1}, scratch.from);
    for (int c = 0; c < packing.channels; ++c) {
      kernels_.add_row(scratch.from[c], share, invalid_value, scratch.sums[c]);
    }
  }
  for (int c = 0; c < packing.channels; ++c) {
    kernels_.reduce_row(scratch.sums[c], plane.across[c], invalid_value, scratch.to[c]);
  }
}

InputFrame Reducer::Run(const InputFrame& in, int invalid_value, Workers& workers) {
  workers.Reserve(scratch_bytes_);
  RunBlocks(workers, grids_, [&](int p, const BlockJob& job, int thread) {
    const Plane& plane = planes_[p];
    const int fields = grids_[p].fields;
    const InputRows rows = {in.data[p], in.stride[p], plane.from_rows};
    Arena arena = workers.Scratch(thread);
    const Scratch scratch(plane, arena);
    for (int y = job.block.y; y < job.block.y + job.block.size.height; ++y) {
      RunRow(plane, plane.down[job.field], y, Field(rows, job.field, fields), invalid_value,
             scratch);
      plane.to.Samples().Pack(scratch.to, 0, y, {plane.to.Groups(), 1},
                              Field(frame_.Rows(p), job.field, fields));
    }
  });
  return frame_.ForReading();
}

}  // namespace bilateral
#endif  // HWY_ONCE
