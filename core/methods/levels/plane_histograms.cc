#include "core/methods/levels/plane_histograms.h"

#include <algorithm>
#include <cmath>

namespace bilateral {
namespace {

// At -O2, GCC makes vectors only of loops whose length it knows.
void AddRow(const float* from, int count, float* to) {
  constexpr int kAtOnce = 4;
  for (; count >= kAtOnce; count -= kAtOnce, from += kAtOnce, to += kAtOnce) {
    float sums[kAtOnce];
    std::transform(from, from + kAtOnce, to, sums, std::plus<>());
    std::copy_n(sums, kAtOnce, to);
  }
  std::transform(from, from + count, to, to, std::plus<>());
}

}  // namespace

// Node 0 is at the field's edge, and lies a radius into the planes until they are smoothed.
struct PlaneHistograms::Axis {
  // Mirrored nodes are interpolated, which is too coarse where the whole period is a few cells.
  static constexpr int kFewestCellsToMirror = 8;

  Axis(int cell_side, int smoothing_radius, int field_pixels, int most_pixels)
      : side(cell_side),
        radius(smoothing_radius),
        pixels(field_pixels),
        outer(most_pixels < kFewestCellsToMirror * side ? radius : 0),
        summed(DivideUp(pixels, side) + 1 + 2 * outer) {}

  int Mirrors() const { return 2 * (radius - outer); }
  int Nodes() const { return summed + Mirrors(); }
  int FirstSummed() const { return radius - outer; }
  // The pixels that the first summed node gathers before the field.
  int Lead() const { return (outer + 1) * side; }

  int side;
  int radius;
  int pixels;
  int outer;   // the nodes beyond each end that are summed from mirrored pixels
  int summed;  // all the nodes that are
};

// One field's.
struct PlaneHistograms::Field {
  uint8_t* used;  // for each bin
  BinPlanes histograms;
};

struct PlaneHistograms::Strip {
  Tile positions;
  Span* columns;
  BinPlanes histograms;  // two rows, from the node before the field's first
  float* temp;
};

// A node beyond the field, as its mirror image between two nodes on it.
struct PlaneHistograms::Mirrored {
  // `index` is below axis.Mirrors().
  Mirrored(const Axis& axis, int index) : to(index < axis.radius ? index : index + axis.summed) {
    const double period = 2 * (axis.pixels - 1);
    const double phase = std::fmod(std::abs((to - axis.radius) * axis.side - 0.5), period);
    const double place = (std::min(phase, period - phase) + 0.5) / axis.side;
    from = static_cast<int>(place) + axis.radius;
    share = static_cast<float>(place - std::floor(place));
  }

  float Of(const float* nodes, ptrdiff_t step) const {
    return nodes[from * step] + share * (nodes[(from + 1) * step] - nodes[from * step]);
  }

  int to;
  int from;
  float share;
};

struct PlaneHistograms::Ending {
  Mirrored* columns;
  Mirrored* rows;
  float* temp;
};

PlaneHistograms::Axis PlaneHistograms::Across(const ChannelShape& shape) const {
  return {plan_.across.side, plan_.radius.width, shape.size.width, shape.size.width};
}

PlaneHistograms::Axis PlaneHistograms::Down(const ChannelShape& shape, int field) const {
  return {plan_.down.side, plan_.radius.height, shape.Rows(field), shape.Rows(0)};
}

// Takes the histograms of every field up to this one.
PlaneHistograms::Field PlaneHistograms::CarveField(const ChannelShape& shape, int field,
                                                   Arena& arena) const {
  Field whole{};
  for (int f = 0; f <= field; ++f) {
    const Size nodes = {Across(shape).Nodes(), Down(shape, f).Nodes()};
    const size_t plane = PaddedPlane(nodes.Area());
    whole.used = arena.Take<uint8_t>(plan_.scale.bins);
    whole.histograms = {arena.Take<float>(plane * plan_.scale.bins * plan_.PlanesPerPair() / 2),
                        static_cast<ptrdiff_t>(plane), nodes.width, 0, plan_.PlanesPerPair()};
  }
  return whole;
}

PlaneHistograms::Strip PlaneHistograms::CarveStrip(const Axis& across, Arena& arena) const {
  const Size size = {RoundUp((across.summed + 1) * across.side, plan_.lanes), plan_.down.side};
  const int row = size.width / across.side + 1;
  const size_t plane = RoundUp(2 * row + plan_.lanes, plan_.lanes);
  return {TakeTile(size, arena),
          arena.Take<Span>(size.Area() / plan_.lanes / plan_.SplatRows()),
          {arena.Take<float>(plane * plan_.scale.bins * plan_.PlanesPerPair() / 2),
           static_cast<ptrdiff_t>(plane), row, 0, plan_.PlanesPerPair()},
          arena.Take<float>(SplatTempFloats(plan_))};
}

PlaneHistograms::Ending PlaneHistograms::CarveEnding(Size nodes, Arena& arena) const {
  return {arena.Take<Mirrored>(2 * plan_.radius.width),
          arena.Take<Mirrored>(2 * plan_.radius.height),
          arena.Take<float>(smoother_.TempFloats(nodes))};
}

Prepass::Needs PlaneHistograms::NeedsFor(const ChannelShape& shape) const {
  Needs needs;
  needs.block = {RoundUp(shape.size.width, kGrain), plan_.down.side};
  needs.halo = {Across(shape).Lead() + plan_.lanes, 0};
  needs.rows_outside = Down(shape, 0).Lead();
  Arena whole;
  CarveField(shape, shape.fields - 1, whole);
  needs.data_bytes = whole.Used();
  Arena strip;
  CarveStrip(Across(shape), strip);
  Arena ending;
  CarveEnding({Across(shape).Nodes(), Down(shape, 0).Nodes()}, ending);
  needs.scratch_bytes = std::max(strip.Used(), ending.Used());
  return needs;
}

void PlaneHistograms::Gather(const BlockInput& in, Arena arena) const {
  const BinScale& scale = plan_.scale;
  const Axis across = Across(in.prepass.shape);
  const Axis down = Down(in.prepass.shape, in.field);
  const Strip strip = CarveStrip(across, arena);
  const Tile values = in.samples.Part(-across.Lead(), 0, strip.positions.size);
  Tile positions = plan_.guided ? in.guide.Part(-across.Lead(), 0, values.size) : values;
  if (!scale.whole) {
    positions_.write(scale, positions, 0, {0, scale.peak}, values, invalid_value_, 0,
                     strip.positions);
    positions = strip.positions;
  }
  const Span filled = positions_.scan(positions, plan_.SplatRows(), scale.per_bin, strip.columns);
  if (filled.low > filled.high) return;
  std::fill(strip.histograms[filled.low], strip.histograms[filled.high + 1], 0.0F);
  splat_.Run(positions, values, strip.columns, /*ends=*/true, strip.histograms, strip.temp);

  Arena memory(in.prepass.data, in.prepass.bytes);
  const Field whole = CarveField(in.prepass.shape, in.field, memory);
  const int planes = filled.Count() * plan_.PlanesPerPair() / 2;
  // A node is the sum of two strips' parts, so their order changes nothing.
  const std::lock_guard lock(data_mutex_);
  std::fill_n(whole.used + filled.low, filled.Count(), 1);
  for (int side = 0; side < 2; ++side) {
    const int y = in.y / down.side + down.outer + side;
    if (y < 0 || y >= down.summed) continue;
    const float* from = strip.histograms[filled.low] + side * strip.histograms.row + 1;
    float* to = whole.histograms[filled.low] + (y + down.FirstSummed()) * whole.histograms.row +
                across.FirstSummed();
    for (int i = 0; i < planes;
         ++i, from += strip.histograms.stride, to += whole.histograms.stride) {
      AddRow(from, across.summed, to);
    }
  }
}

FilterChoice PlaneHistograms::Conclude(const PrepassData& data, Arena arena) const {
  const ChannelShape& shape = data.shape;
  const Axis across = Across(shape);
  for (int field = 0; field < shape.fields; ++field) {
    Arena memory(data.data, data.bytes);
    const Field whole = CarveField(shape, field, memory);
    const Axis down = Down(shape, field);
    const Size nodes = {across.Nodes(), down.Nodes()};
    Arena scratch = arena;
    const Ending ending = CarveEnding(nodes, scratch);
    for (int i = 0; i < across.Mirrors(); ++i) ending.columns[i] = {across, i};
    for (int i = 0; i < down.Mirrors(); ++i) ending.rows[i] = {down, i};
    const ptrdiff_t row = whole.histograms.row;
    for (int bin = 0; bin < plan_.scale.bins; ++bin) {
      if (whole.used[bin] == 0) continue;
      for (float* plane = whole.histograms[bin]; plane < whole.histograms[bin + 1];
           plane += whole.histograms.stride) {
        for (int i = 0; i < across.Mirrors(); ++i) {
          const Mirrored column = ending.columns[i];
          for (int y = down.FirstSummed(); y < down.FirstSummed() + down.summed; ++y) {
            plane[y * row + column.to] = column.Of(plane + y * row, 1);
          }
        }
        for (int i = 0; i < down.Mirrors(); ++i) {
          const Mirrored mirrored = ending.rows[i];
          for (int x = 0; x < row; ++x) plane[mirrored.to * row + x] = mirrored.Of(plane + x, row);
        }
      }
      SmoothBins(smoother_, whole.histograms, {bin, bin}, nodes, ending.temp);
    }
  }
  return {&filter_};
}

Span PlaneHistograms::Copy(const BlockInput& in, Span reached, BinPlanes& histograms) const {
  Arena memory(in.prepass.data, in.prepass.bytes);
  const Field whole = CarveField(in.prepass.shape, in.field, memory);
  const Span bins = {std::max(reached.low, 0), std::min(reached.high, plan_.scale.bins - 1)};
  if (bins.low > bins.high) return kNoBins;
  histograms.first_bin = bins.low & ~1;
  // A block that is shared with a channel of larger cells may reach past the last row of nodes.
  const int last_row = DivideUp(in.prepass.shape.Rows(in.field), plan_.down.side);
  const int top = in.y / plan_.down.side;
  const Size nodes = plan_.Nodes(in.samples.size);
  const float* from = whole.histograms[bins.low] + in.x / plan_.across.side;
  for (float* to = histograms[bins.low]; to < histograms[bins.high + 1];
       to += histograms.stride, from += whole.histograms.stride) {
    for (int y = 0; y < nodes.height; ++y) {
      const ptrdiff_t row = std::min(top + y, last_row);
      std::copy_n(from + row * whole.histograms.row, nodes.width, to + y * histograms.row);
    }
  }
  return bins;
}

}  // namespace bilateral
