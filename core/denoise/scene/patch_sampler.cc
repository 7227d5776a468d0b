#include "core/denoise/scene/patch_sampler.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace bilateral::denoise {
namespace {

constexpr Size kPatch = {kPatchSide, kPatchSide};
static_assert(kPatchSide == Warp::kLargestPiece);
constexpr Size kStrip = {kPatchesPerStrip * kPatchSide, kPatchSide};
// Patches are at least this far apart on average.
constexpr int kLeastSpacing = kPatchSide / 2;
// With fewer, a median over the first few would scatter too much, and they are all read.
constexpr int kLeastFew = 64;

void Copy(const Tile& from, const Tile& to) {
  for (int y = 0; y < kPatchSide; ++y)
    std::memcpy(to.Row(y), from.Row(y), kPatchSide * sizeof(uint16_t));
}

// Gives each hole the value before it. False if that would make the patch much too quiet.
bool FillHoles(const Tile& patch, uint16_t hole) {
  constexpr int kMostHoles = kPatchSide * kPatchSide / 5;
  const auto at = [&](int i) -> uint16_t& { return patch.Row(i / kPatchSide)[i % kPatchSide]; };
  int holes = 0;
  uint16_t last = hole;
  for (int i = 0; i <= kMostHoles && last == hole; ++i) last = at(i);
  for (int i = 0; i < kPatchSide * kPatchSide; ++i) {
    holes += at(i) == hole;
    last = at(i) = at(i) == hole ? last : at(i);
  }
  return holes <= kMostHoles;
}

}  // namespace

PatchSampler::PatchSampler(Size picture, int most_patches, SimdTarget target)
    : picture_(picture),
      read_bands_(BandReader(target)),
      subtract_(PyramidKernelsFor(target).subtract) {
  const Size room = {std::max(picture.width - kPatchSide, 0) + 1,
                     std::max(picture.height - kPatchSide, 0) + 1};
  const double spacing =
      std::max<double>(std::sqrt(static_cast<double>(room.Area()) / most_patches), kLeastSpacing);
  const int rows = std::clamp(static_cast<int>(room.height / spacing), 1, most_patches);
  const int columns = std::min(most_patches / rows, DivideUp(room.width, kLeastSpacing));
  // Within its cell, each patch is displaced by multiples of two irrational numbers. So neither a
  // pattern in the picture nor a codec's blocks, whose edges are noise too, line up with them all.
  constexpr double kPlastic = 1.324717957244746;
  // A chequerboard's squares of one colour in every other row come first.
  for (const bool first : {true, false}) {
    for (int i = 0; i < rows * columns; ++i) {
      const int column = i % columns;
      const int row = i / columns;
      if ((row % 2 == 0 && (column + row / 2) % 2 == 0) != first) continue;
      const auto along = [i](int cell, int cells, int length, double step) {
        return static_cast<int>((cell + std::fmod(0.5 + i * step, 1)) * length / cells) / 2 * 2;
      };
      places_.push_back({along(column, columns, room.width, 1 / kPlastic),
                         along(row, rows, room.height, 1 / Square(kPlastic)), kPatch});
    }
    if (first) few_ = RoundUp(static_cast<int>(places_.size()), kPatchesPerStrip);
  }
  if (few_ < kLeastFew) few_ = rows * columns;
  for (Readings& readings : readings_) readings.reserve(places_.size());
  last_luma_.resize(DivideUp(few_, kPatchesPerStrip) * kStrip.Area());
  for (std::vector<uint16_t>& residuals : residuals_)
    residuals.resize(DivideUp<size_t>(places_.size(), kPatchesPerStrip) * kStrip.Area());
}

size_t PatchSampler::Bytes() const {
  return places_.size() * (sizeof(Block) + kColours * sizeof(Reading)) +
         (last_luma_.size() + kColours * residuals_[0].size()) * sizeof(uint16_t);
}

void PatchSampler::ReadStrip(const ColourFrame& frame, const Prediction* prediction, int first,
                             int count, Arena arena) {
  const Size size = {count * kPatchSide, kPatchSide};
  const Hole hole = frame.HoleWord();
  PerColour<Tile> pictures;
  for (Tile& strip : pictures) strip = CarveTile(size, arena);
  const Tile predicted = CarveTile(size, arena);

  const auto patch = [](const Tile& strip, int i) { return strip.Part(i * kPatchSide, 0, kPatch); };

  const auto place_of = [&](int colour, int i) {
    const Size span = frame.Subsampling(colour);
    return Block{places_[first + i].x / span.width, places_[first + i].y / span.height, kPatch};
  };

  // Colours of one size are loaded together.
  for (int c = 0; c < frame.Colours();) {
    const Size span = frame.Subsampling(c);
    const Span colours = {
        c, span.Area() == frame.Subsampling(frame.Colours() - 1).Area() ? frame.Colours() - 1 : c};
    for (int i = 0; i < count; ++i) {
      Arena scratch = arena;
      const Block& place = places_[first + i];
      const Size pixels = {std::max(kPatchSide, frame.NarrowestLoad()) * span.width,
                           kPatchSide * span.height};
      if (first + i + 1 < static_cast<int>(places_.size())) {
        const Block& next = places_[first + i + 1];
        for (int k = colours.low; k <= colours.high; ++k) frame.Fetch(k, {next.x, next.y, pixels});
      }
      const PerColour<Tile> loaded = frame.Load(colours, {place.x, place.y, pixels}, {}, scratch);
      for (int k = colours.low; k <= colours.high; ++k) {
        if (prediction != nullptr) prediction->FetchPatch(k, place_of(k, i));
        Copy(loaded[k], patch(pictures[k], i));
      }
    }
    c = colours.high + 1;
  }

  for (int c = 0; c < frame.Colours(); ++c) {
    Reading* readings = readings_[c].data() + first;
    const auto read = [&](const Tile& strip, const Tile* minus, const auto& keep) {
      std::array<BandPower, kPatchesPerStrip> powers;
      read_bands_(strip, minus, powers.data());
      for (int i = 0; i < count; ++i) keep(readings[i], powers[i]);
    };
    for (int i = 0; i < count; ++i) {
      const Block& pixels = places_[first + i];
      readings[i].eccentricity =
          Eccentricity(pixels.x + kPatchSide / 2, pixels.y + kPatchSide / 2, picture_);
      readings[i].usable = !hole || FillHoles(patch(pictures[c], i), *hole);
    }
    read(pictures[c], nullptr,
         [](Reading& reading, const BandPower& power) { reading.picture = power; });
    if (c == 0 && first < few_) {
      const Tile last = {last_luma_.data() + first * kPatch.Area(), kStrip.width, size};
      read(pictures[c], &last,
           [](Reading& reading, const BandPower& power) { reading.renewed = power.Total(); });
      for (int y = 0; y < kPatchSide; ++y) std::copy_n(pictures[c].Row(y), size.width, last.Row(y));
    }
    if (prediction == nullptr) continue;

    const Tile residuals = {residuals_[c].data() + first * kPatch.Area(), kStrip.width, size};
    for (int i = 0; i < count; ++i) {
      const Block& pixels = places_[first + i];
      const Block place = place_of(c, i);
      prediction->Patch(c, place, patch(predicted, i), arena);
      readings[i].moved = prediction->Moved(pixels.x + kPatchSide / 2, pixels.y + kPatchSide / 2);
      readings[i].history_noise = prediction->NoiseLeftIn(c, place);
      readings[i].residual_samples = patch(residuals, i);
      if (hole && !FillHoles(patch(predicted, i), *hole)) readings[i].usable = false;
    }
    subtract_(pictures[c], predicted, residuals);
    read(predicted, nullptr,
         [](Reading& reading, const BandPower& power) { reading.predicted = power; });
    read(residuals, nullptr,
         [](Reading& reading, const BandPower& power) { reading.residual = power; });
  }
}

const PerColour<Readings>& PatchSampler::Read(Part part, const ColourFrame& frame,
                                              const Prediction* prediction, Workers& workers) {
  const int first = part == Part::kRest ? few_ : 0;
  const int end = part == Part::kFew ? few_ : static_cast<int>(places_.size());
  for (Readings& readings : readings_) readings.resize(end);
  const BlockGrid strips = {{end - first, 1}, {kPatchesPerStrip, 1}};
  RunPass(workers, {strips}, [&](int /*plane*/, const Block& strip, Arena arena) {
    ReadStrip(frame, prediction, first + strip.x, strip.size.width, arena);
  });
  return readings_;
}

}  // namespace bilateral::denoise
