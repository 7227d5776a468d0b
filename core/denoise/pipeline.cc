#include "core/denoise/pipeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bilateral::denoise {
namespace {

int MostPatches(bool fast) { return fast ? kMostPatches / 2 : kMostPatches; }
int MotionSide(bool fast) { return fast ? 32 : 16; }

double MeanNoiseLeft(const WorkPlane& plane) {
  constexpr int kSamples = 24;  // along each axis
  const Tile shares = plane.At({0, 0, plane.Extent()});
  double total = 0;
  for (int y = 0; y < kSamples; ++y) {
    const uint16_t* row = shares.Row((2 * y + 1) * shares.size.height / (2 * kSamples));
    for (int x = 0; x < kSamples; ++x) {
      const int column = (2 * x + 1) * shares.size.width / (2 * kSamples);
      total += row[column];
    }
  }
  return total / (kSamples * kSamples * kWholeShare);
}

}  // namespace

Pipeline::Pipeline(const Layout& layout, Shape shape, const Tuning& tuning, SimdTarget target)
    : layout_(layout),
      shape_(shape),
      tuning_(tuning),
      target_(target),
      frame_(layout, shape.fields, target),
      warp_(target),
      temporal_(target),
      spatial_(shape.fast ? 1 : SpatialFilter::kScales, target),
      kinds_(frame_.UnitsPerLevel()),
      noise_(frame_) {
  Arena means;
  Arena frame;
  CarveMeans(means);
  CarveFrame(frame);
  const size_t bytes = std::max({means.Used(), frame.Used(), spatial_.SpareBytes(frame_)});
  spare_.Resize(bytes);
  for (int i = 0; i < shape.tracks; ++i) {
    const Size size = frame_.Extent(0, i % shape.fields);
    tracks_.push_back({{},
                       {},
                       {size, target},
                       {size, target},
                       {size, MotionSide(shape.fast), target},
                       {size, MostPatches(shape.fast), target}});
    tracks_.back().memory.Resize(bytes);
  }
}

PerColour<Mean> Pipeline::CarveMeans(Arena& arena) const {
  PerColour<Mean> means;
  for (int c = 0; c < frame_.Colours(); ++c) {
    means[c] = {{frame_.Extent(c), target_, arena},
                {GroupsOf(frame_.Extent(c)), target_, arena},
                {GroupsOf(frame_.Extent(c)), target_, arena}};
  }
  return means;
}

OutputFrame Pipeline::CarveFrame(Arena& arena) const {
  OutputFrame frame;
  for (int p = 0; p < PlaneCount(layout_.format); ++p) {
    frame.stride[p] = static_cast<ptrdiff_t>(RowBytes(layout_, p));
    frame.data[p] = arena.Take<uint8_t>(RowBytes(layout_, p) * PlaneRows(layout_, p));
  }
  return frame;
}

OutputFrame Pipeline::SpareFrame() const {
  Arena arena(spare_.Data());
  return CarveFrame(arena);
}

void Pipeline::Forget() {
  for (Track& track : tracks_) track.has_history = false;
  noise_.Forget();
  blotchy_ = {};
}

size_t Pipeline::Bytes() const {
  size_t bytes = spare_.Size();
  for (const Track& track : tracks_) {
    bytes += track.memory.Size() + 2 * track.thumbnails.Bytes() + track.motion.Bytes() +
             track.patches.Bytes();
  }
  return bytes;
}

TypicalNoise Pipeline::Typical(int colour) const {
  const double deviation = noise_.Of(colour).typical / frame_.UnitsPerLevel();
  return {deviation, deviation * noise_left_[colour],
          std::sqrt(noise_.Of(colour).spectrum.GrainArea())};
}

void Pipeline::Average(int index, const PerColour<Request>& requests, Workers& workers) {
  Track& track = tracks_[index];
  std::swap(track.thumbnails, track.last_thumbnails);
  track.thumbnails.Make(frame_, workers);

  // Also with no mean over time: only the last picture tells texture from noise.
  if (track.has_history) {
    // Two shifts' costs differ by the product of the picture's noise and the history's.
    const double left = noise_left_[0];
    const double scatter = Typical(0).grain * 2 * left / (1 + left * left);
    track.motion.Run(frame_, track.means[0].samples, track.thumbnails, track.last_thumbnails,
                     static_cast<float>(scatter), tuning_.motion, workers);
  }
  const Resampling luma = frame_.HoleWord() ? Resampling::kNearest
                          : shape_.fast     ? Resampling::kShort
                                            : Resampling::kLong;
  const History history = {
      &track.means, &track.motion.Field(), &warp_, {luma, Resampling::kShort, Resampling::kShort}};
  const PerColour<Readings>& readings =
      track.patches.Read(frame_, track.has_history ? &history : nullptr, workers);
  kinds_.Classify(readings[0]);
  const SceneChange change =
      track.has_history ? judge_.Judge(readings, frame_.Colours(), kinds_) : SceneChange{};
  noise_.Learn(readings, kinds_, !change.fresh, tuning_.noise);

  PerColour<TemporalFilter::Colour> colours;
  for (int c = 0; c < frame_.Colours(); ++c) {
    noise_maps_[c] = NoiseMap(noise_.Of(c), track.thumbnails[0]);
    colours[c].noise = &noise_maps_[c];
    restarted_[c] = change.fresh || requests[c].temporal_strength == 0;
    if (restarted_[c]) continue;
    colours[c].rule.emplace(noise_.Of(c), change.exposure[c], requests[c].temporal_strength,
                            frame_.HoleWord(), tuning_.temporal);
  }
  Arena arena(spare_.Data());
  const PerColour<Mean> means = CarveMeans(arena);
  temporal_.Run(frame_, history, colours, means, workers);

  track.means = means;
  std::swap(track.memory, spare_);
  track.has_history = true;
  if (change.fresh) track.motion.Forget();
  for (int c = 0; c < frame_.Colours(); ++c) noise_left_[c] = MeanNoiseLeft(means[c].noise_left);
}

// In a hurry there is one scale and four neighbours. They are the nearest while the finest band
// holds most of the noise. The dead band keeps the choice from flickering.
Neighbours Pipeline::NeighboursFor(int colour) {
  if (!shape_.fast) return Neighbours::kEight;
  constexpr float kDeadBand = 0.05F;
  const Spectrum& spectrum = noise_.Of(colour).spectrum;
  bool& blotchy = blotchy_[colour];
  blotchy = spectrum.Band(0) / spectrum.Scale(0) < 0.5F + (blotchy ? kDeadBand : -kDeadBand);
  return blotchy ? Neighbours::kKnights : Neighbours::kFour;
}

void Pipeline::Write(int track, const PerColour<Request>& requests, const Destination& to,
                     Workers& workers) {
  PerColour<SpatialFilter::Colour> colours;
  for (int c = 0; c < frame_.Colours(); ++c) {
    if (requests[c].untouched) continue;
    colours[c] = {&tracks_[track].means[c],           noise_maps_[c].Largest(), &noise_.Of(c),
                  static_cast<float>(noise_left_[c]), requests[c].scale,        NeighboursFor(c),
                  !shape_.fast && restarted_[c]};
  }
  spatial_.Run(frame_, colours, to, tuning_.spatial, spare_.Data(), workers);
}

}  // namespace bilateral::denoise
