#include "core/denoise/pipeline.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include "core/base/simd/flush_denormals.h"

namespace bilateral::denoise {
namespace {

// Calls visit(V) for a lattice of cells, with V the noise left in the finest band. Returns their
// mean result.
template <typename Visit>
double MeanOverCells(const Mean& mean, const Visit& visit) {
  constexpr int kSamples = 24;  // along each axis
  const Tile shares = mean.noise_left[0].At({0, 0, mean.noise_left[0].Extent()});
  double total = 0;
  for (int y = 0; y < kSamples; ++y) {
    const uint16_t* row = shares.Row((2 * y + 1) * shares.size.height / (2 * kSamples));
    for (int x = 0; x < kSamples; ++x) {
      const int column = (2 * x + 1) * shares.size.width / (2 * kSamples);
      total += visit(std::max<double>(row[column], 1) / kWholeShare);
    }
  }
  return total / (kSamples * kSamples);
}

// The typical share of the noise's deviation that is left.
double DeviationLeft(const Mean& mean) {
  return MeanOverCells(mean, [](double share) { return std::sqrt(share); });
}

}  // namespace

Pipeline::Tracker::Tracker(const ColourFrame& frame, int field, bool fast, SimdTarget target)
    : thumbnails(frame.Extent(0, field), target),
      last_thumbnails(frame.Extent(0, field), target),
      motion(frame.Extent(0, field), fast ? 32 : 16, target),
      patches(frame.Extent(0, field), fast ? kMostPatches / 2 : kMostPatches, target),
      kinds(frame.UnitsPerLevel()) {}

size_t Pipeline::Tracker::Bytes() const {
  return 2 * thumbnails.Bytes() + motion.Bytes() + patches.Bytes();
}

Pipeline::Pipeline(const Layout& layout, SimdTarget target, const Tuning& tuning)
    : layout_(layout),
      target_(target),
      tuning_(tuning),
      frame_(layout, 1, target),
      warp_(target),
      noise_(frame_, target),
      temporal_(target),
      spatial_(target) {}

void Pipeline::Forget() {
  for (Track& track : tracks_) {
    track.has_history = false;
    track.turn = 0;
  }
  frames_left_in_fields_ = 0;
  noise_.Forget();
  spatial_.Forget();
}

size_t Pipeline::Bytes() const {
  size_t bytes = spatial_.Bytes();
  for (const Track& track : tracks_) {
    bytes += 2 * track.history.Bytes() + track.forward.Bytes();
    if (track.backward) bytes += track.later->Bytes() + track.backward->Bytes();
  }
  return bytes;
}

TypicalNoise Pipeline::Typical(int colour) const {
  const double deviation = noise_.Of(colour).typical / frame_.UnitsPerLevel();
  return {deviation, deviation * std::sqrt(noise_left_[colour]),
          std::sqrt(noise_.Of(colour).spectrum.GrainArea()), lengths_[colour]};
}

// A history is kept either by frames or by fields. A stream that mixes the two stays with fields,
// which suit both, until it has been progressive for a second or so.
void Pipeline::Reshape(const Job& job) {
  constexpr int kFramesToStay = 30;
  bool interleaved = true;
  for (int p = 0; p < PlaneCount(layout_.format); ++p)
    interleaved = interleaved && FieldCount(job.scan, PlaneRows(layout_, p)) == 2;
  frames_left_in_fields_ = interleaved ? kFramesToStay : std::max(frames_left_in_fields_ - 1, 0);
  const int fields = frames_left_in_fields_ > 0 ? 2 : 1;
  const bool fast = job.quality == Quality::kFast;
  if (!tracks_.empty() && fields == fields_ && fast == fast_) return;

  fields_ = fields;
  fast_ = fast;
  frame_ = ColourFrame(layout_, fields, target_);
  tracks_.clear();
  for (int i = 0; i < (IsSingleField(job.scan) ? 2 : fields); ++i) {
    const PerColour<Size> sizes = frame_.Extents(i % fields);
    tracks_.push_back({Means(sizes), Means(sizes), {frame_, i % fields, fast, target_}});
  }
}

void Pipeline::Run(const Job& job, Workers& workers) {
  const FlushDenormals whatever_the_callers_mode;
  workers.Pool().Announce();
  Reshape(job);
  for (int field = 0; field < fields_; ++field)
    RunPicture(job, field, tracks_[job.scan == Scan::kBottomField ? 1 : field], workers);
}

void Pipeline::RunPicture(const Job& job, int field, Track& track, Workers& workers) {
  frame_.Select(job.in, job.scan, field, job.invalid_value);
  // Also with no mean over time: only the last picture tells texture from noise.
  const Comparison earlier = Compare(
      job, track.forward, track.has_history ? &track.history : nullptr, Learning::kAlways, workers);
  const Comparison later = LookAhead(job, field, track, workers);

  Average(job, track.forward, later.AddedTo(earlier.AddedTo({})), track, workers);
  Write(job, track.spare, earlier.change.fresh && later.change.fresh, workers);
  // The history must not hold the noise of pictures that are still to come.
  if (!later.change.fresh) Average(job, track.forward, earlier.AddedTo({}), track, workers);
  std::swap(track.history, track.spare);
  track.has_history = true;
  ++track.turn;
}

Pipeline::Comparison Pipeline::Follow(Tracker& tracker, const Means* history, Workers& workers) {
  std::swap(tracker.thumbnails, tracker.last_thumbnails);
  tracker.thumbnails.Make(frame_, workers);
  Comparison comparison;
  if (history != nullptr) {
    const Mean& luma = (*history)[0];
    // Two shifts' costs differ by the product of the picture's noise and the history's.
    const double left = DeviationLeft(luma);
    const double scatter = Typical(0).grain * 2 * left / (1 + left * left);
    // A DCT's first coefficient gives the noise of a mean of many samples.
    const float coarse = std::sqrt(noise_.Of(0).by_frequency[0]) / StillAreas::kSide;
    tracker.motion.Run(frame_, luma.samples, tracker.thumbnails, tracker.last_thumbnails,
                       static_cast<float>(scatter),
                       {luma.deviations, coarse * noise_maps_[0].Largest()}, tuning_.motion,
                       workers);
    comparison.prediction.emplace(frame_, *history, tracker.motion, warp_,
                                  fast_ ? Resampling::kShort : Resampling::kLong);
  }
  return comparison;
}

void Pipeline::Judge(PatchSampler::Part part, Tracker& tracker, Comparison& comparison,
                     Workers& workers) {
  const Prediction* prediction = comparison.prediction ? &*comparison.prediction : nullptr;
  comparison.readings = &tracker.patches.Read(part, frame_, prediction, workers);
  tracker.kinds.Classify((*comparison.readings)[0]);
  if (prediction != nullptr)
    comparison.change =
        judge_.Judge(*comparison.readings, frame_.Colours(), tracker.kinds, noise_.NoiseInMeans());
}

// A few patches show whether the scene and its noise go on as before. Anything else takes them all.
Pipeline::Comparison Pipeline::Compare(const Job& job, Tracker& tracker, const Means* history,
                                       Learning learning, Workers& workers) {
  using Part = PatchSampler::Part;
  const KnownNoise known = {static_cast<float>(job.noise * frame_.UnitsPerLevel()),
                            static_cast<float>(job.fixed_noise * frame_.UnitsPerLevel())};
  Comparison comparison = Follow(tracker, history, workers);
  const bool tries_few =
      history != nullptr && (learning == Learning::kNever || noise_.MayRest(known));
  if (tries_few) {
    Judge(Part::kFew, tracker, comparison, workers);
    if (!comparison.change.fresh &&
        (learning == Learning::kNever || noise_.Rest((*comparison.readings)[0], tracker.kinds)))
      return comparison;
  }
  if (history != nullptr || learning != Learning::kNever)
    Judge(tries_few ? Part::kRest : Part::kAll, tracker, comparison, workers);
  const bool continues = !comparison.change.fresh;
  if (!continues) tracker.motion.Forget();
  if (learning == Learning::kAlways || (learning == Learning::kInTime && continues))
    noise_.Learn(*comparison.readings, tracker.kinds, continues, known, tuning_.noise);
  return comparison;
}

// Runs the mean backward from the last of the later pictures, and compares the job's own with it. A
// cut starts that mean again, as it does the forward one.
Pipeline::Comparison Pipeline::LookAhead(const Job& job, int field, Track& track,
                                         Workers& workers) {
  const int count = job.later != nullptr ? static_cast<int>(job.later->size()) : 0;
  if (count == 0 || job.shows_input || job.requests[0].length <= 1) return {};
  if (!track.backward) {
    track.later.emplace(frame_.Extents(field));
    track.backward.emplace(frame_, field, fast_, target_);
  }
  for (int i = count;; --i) {
    frame_.Select(i > 0 ? (*job.later)[i - 1] : job.in, job.scan, field, job.invalid_value);
    // A stream's first picture has only these to tell noise from texture by.
    const Comparison comparison =
        Compare(job, *track.backward, i < count ? &*track.later : nullptr,
                track.has_history ? Learning::kNever : Learning::kInTime, workers);
    if (i == 0) return comparison;
    Average(job, *track.backward, comparison.AddedTo({}), track, workers);
    std::swap(*track.later, track.spare);
  }
}

// Fills the track's spare mean.
void Pipeline::Average(const Job& job, const Tracker& tracker,
                       const TemporalFilter::Histories& histories, Track& track, Workers& workers) {
  PerColour<TemporalFilter::Colour> colours;
  for (int c = 0; c < frame_.Colours(); ++c) {
    noise_maps_[c] = NoiseMap(noise_.Of(c), tracker.thumbnails[0], frame_.Extent(0));
    colours[c] = {&noise_.Of(c), &noise_maps_[c], job.requests[c].length,
                  job.requests[c].tolerance};
  }
  temporal_.Run(frame_, histories, colours, job.quality, track.turn, tuning_.temporal, track.spare,
                workers);
}

void Pipeline::Write(const Job& job, const Means& means, bool alone, Workers& workers) {
  PerColour<SpatialFilter::Colour> colours;
  for (int c = 0; c < frame_.Colours(); ++c) {
    const Request& request = job.requests[c];
    noise_left_[c] = Square(DeviationLeft(means[c]));
    lengths_[c] =
        MeanOverCells(means[c], [&](double share) { return std::min(1 / share, request.length); });
    if (job.shows_input || !request.scale.Filters()) continue;
    colours[c] = {&means[c],
                  &noise_.Of(c),
                  noise_maps_[c].Largest(),
                  static_cast<float>(noise_left_[c]),
                  request.scale,
                  alone || request.length <= 1};
  }
  if (!job.to) return;
  spatial_.Prepare(colours, job.quality, frame_.HoleWord(), tuning_.spatial, workers);
  RunLastPass(workers, {frame_.Blocks(kWideBlock)},
              [&](int /*plane*/, const Block& pixels, Arena arena) {
                PerColour<Tile> results;
                for (int c = 0; c < frame_.Colours(); ++c) {
                  const Block block = frame_.BlockOf(c, pixels);
                  if (job.shows_input || !job.requests[c].Changes() || block.size.height <= 0)
                    continue;
                  results[c] = colours[c].mean != nullptr ? spatial_.Filtered(c, block, arena)
                                                          : means[c].samples.At(block);
                }
                frame_.Store(pixels, results, *job.to, arena);
              });
}

}  // namespace bilateral::denoise
