#include "core/methods/levels/plane_bins.h"

#include <algorithm>
#include <cmath>

#include "core/methods/cells/smoother.h"

namespace bilateral {

// Node 0 is at the field's edge, and lies a radius into the planes until they are smoothed.
struct PlaneBins::Axis {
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
struct PlaneBins::Notes {
  uint8_t* used;  // for each level
  BinPlanes bins;
};

struct PlaneBins::Strip {
  Tile positions;
  Span* columns;
  BinPlanes bins;  // two rows, from the node before the field's first
  float* temp;
};

// A node beyond the field, as its mirror image between two nodes on it.
struct PlaneBins::Mirrored {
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

struct PlaneBins::Ending {
  Mirrored* columns;
  Mirrored* rows;
  float* temp;
};

PlaneBins::Axis PlaneBins::Across(const ChannelShape& shape) const {
  return {plan_.across.side, plan_.radius.width, shape.size.width, shape.size.width};
}

PlaneBins::Axis PlaneBins::Down(const ChannelShape& shape, int field) const {
  return {plan_.down.side, plan_.radius.height, shape.Rows(field), shape.Rows(0)};
}

// Takes the notes of every field up to this one.
PlaneBins::Notes PlaneBins::CarveNotes(const ChannelShape& shape, int field, Arena& arena) const {
  Notes notes{};
  for (int f = 0; f <= field; ++f) {
    const Size nodes = {Across(shape).Nodes(), Down(shape, f).Nodes()};
    const size_t plane = PaddedPlane(nodes.Area());
    notes.used = arena.Take<uint8_t>(plan_.scale.levels);
    notes.bins = {arena.Take<float>(plane * plan_.scale.levels * plan_.PlanesPerPair() / 2),
                  static_cast<ptrdiff_t>(plane), nodes.width, 0, plan_.PlanesPerPair()};
  }
  return notes;
}

PlaneBins::Strip PlaneBins::CarveStrip(const Axis& across, Arena& arena) const {
  const Size size = {RoundUp((across.summed + 1) * across.side, plan_.lanes), plan_.down.side};
  const int row = size.width / across.side + 1;
  const size_t plane = RoundUp(2 * row + plan_.lanes, plan_.lanes);
  return {TakeTile(size, arena),
          arena.Take<Span>(size.Area() / plan_.lanes / plan_.SplatRows()),
          {arena.Take<float>(plane * plan_.scale.levels * plan_.PlanesPerPair() / 2),
           static_cast<ptrdiff_t>(plane), row, 0, plan_.PlanesPerPair()},
          arena.Take<float>(SplatTempFloats(plan_))};
}

PlaneBins::Ending PlaneBins::CarveEnding(Size nodes, Arena& arena) const {
  return {arena.Take<Mirrored>(2 * plan_.radius.width),
          arena.Take<Mirrored>(2 * plan_.radius.height),
          arena.Take<float>(mixer_.TempFloats(nodes))};
}

PlaneLook::Needs PlaneBins::NeedsFor(const ChannelShape& shape) const {
  Needs needs;
  needs.block = {RoundUp(shape.size.width, kGrain), plan_.down.side};
  needs.halo = {Across(shape).Lead() + plan_.lanes, 0};
  needs.rows_outside = Down(shape, 0).Lead();
  Arena notes;
  CarveNotes(shape, shape.fields - 1, notes);
  needs.note_bytes = notes.Used();
  Arena strip;
  CarveStrip(Across(shape), strip);
  Arena ending;
  CarveEnding({Across(shape).Nodes(), Down(shape, 0).Nodes()}, ending);
  needs.scratch_bytes = std::max(strip.Used(), ending.Used());
  return needs;
}

void PlaneBins::Note(const BlockInput& in, Arena arena) const {
  const LevelScale& scale = plan_.scale;
  const Axis across = Across(in.notes.shape);
  const Axis down = Down(in.notes.shape, in.field);
  const Strip strip = CarveStrip(across, arena);
  const Tile values = in.samples.Part(-across.Lead(), 0, strip.positions.size);
  Tile positions = plan_.guided ? in.guide.Part(-across.Lead(), 0, values.size) : values;
  if (!scale.whole) {
    positions_.write(scale, positions, 0, {0, scale.peak}, values, invalid_value_, 0,
                     strip.positions);
    positions = strip.positions;
  }
  const Span filled = positions_.scan(positions, plan_.SplatRows(), scale.per_level, strip.columns);
  if (filled.low > filled.high) return;
  std::fill(strip.bins[filled.low], strip.bins[filled.high + 1], 0.0F);
  splat_.Run(positions, values, strip.columns, /*ends=*/true, strip.bins, strip.temp);

  Arena memory(in.notes.data);
  const Notes notes = CarveNotes(in.notes.shape, in.field, memory);
  const int planes = filled.Count() * plan_.PlanesPerPair() / 2;
  // A node is the sum of two strips' parts, so their order changes nothing.
  const std::lock_guard lock(notes_mutex_);
  std::fill_n(notes.used + filled.low, filled.Count(), 1);
  for (int side = 0; side < 2; ++side) {
    const int y = in.y / down.side + down.outer + side;
    if (y < 0 || y >= down.summed) continue;
    const float* from = strip.bins[filled.low] + side * strip.bins.row + 1;
    float* to =
        notes.bins[filled.low] + (y + down.FirstSummed()) * notes.bins.row + across.FirstSummed();
    for (int i = 0; i < planes; ++i, from += strip.bins.stride, to += notes.bins.stride) {
      std::transform(from, from + across.summed, to, to, std::plus<>());
    }
  }
}

FilterChoice PlaneBins::Conclude(const PlaneNotes& plane_notes, Arena arena) const {
  const ChannelShape& shape = plane_notes.shape;
  const Axis across = Across(shape);
  for (int field = 0; field < shape.fields; ++field) {
    Arena memory(plane_notes.data);
    const Notes notes = CarveNotes(shape, field, memory);
    const Axis down = Down(shape, field);
    const Size nodes = {across.Nodes(), down.Nodes()};
    Arena scratch = arena;
    const Ending ending = CarveEnding(nodes, scratch);
    for (int i = 0; i < across.Mirrors(); ++i) ending.columns[i] = {across, i};
    for (int i = 0; i < down.Mirrors(); ++i) ending.rows[i] = {down, i};
    const ptrdiff_t row = notes.bins.row;
    for (int level = 0; level < plan_.scale.levels; ++level) {
      if (notes.used[level] == 0) continue;
      for (float* plane = notes.bins[level]; plane < notes.bins[level + 1];
           plane += notes.bins.stride) {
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
      mixer_.Smooth(notes.bins, {level, level}, nodes, ending.temp);
    }
  }
  return {&filter_};
}

Span PlaneBins::Copy(const BlockInput& in, Span reached, BinPlanes& bins) const {
  Arena memory(in.notes.data);
  const Notes notes = CarveNotes(in.notes.shape, in.field, memory);
  const Span levels = {std::max(reached.low, 0), std::min(reached.high, plan_.scale.levels - 1)};
  if (levels.low > levels.high) return kNoLevels;
  bins.first_level = levels.low & ~1;
  // A block that is shared with a channel of larger cells may reach past the last row of nodes.
  const int last_row = DivideUp(in.notes.shape.Rows(in.field), plan_.down.side);
  const int top = in.y / plan_.down.side;
  const Size nodes = plan_.Nodes(in.samples.size);
  const float* from = notes.bins[levels.low] + in.x / plan_.across.side;
  for (float* to = bins[levels.low]; to < bins[levels.high + 1];
       to += bins.stride, from += notes.bins.stride) {
    for (int y = 0; y < nodes.height; ++y) {
      const ptrdiff_t row = std::min(top + y, last_row);
      std::copy_n(from + row * notes.bins.row, nodes.width, to + y * bins.row);
    }
  }
  return levels;
}

}  // namespace bilateral
