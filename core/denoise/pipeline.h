// The denoiser of one stream. Each picture, a frame or a field, goes through these stages:
//   motion:   where it was in the mean of the earlier pictures, and what that mean predicts
//   scene:    whether it shows the same scene, and at what exposure
//   noise:    how much noise there is, by brightness, place and frequency
//   temporal: the new mean over time, and the noise left in it
//   spatial:  the bilateral filter, as strong as that noise needs
#ifndef BILATERAL_CORE_DENOISE_PIPELINE_H_
#define BILATERAL_CORE_DENOISE_PIPELINE_H_

#include <optional>
#include <vector>
#include "core/denoise/motion/motion_search.h"
#include "core/denoise/motion/warp.h"
#include "core/denoise/noise/noise_model.h"
#include "core/denoise/scene/scene_change.h"
#include "core/denoise/spatial/spatial_filter.h"
#include "core/denoise/temporal/temporal_filter.h"
#include "core/denoise/tuning.h"

namespace bilateral::denoise {

// What is asked of one colour.
struct Request {
  bool Changes() const { return length > 1 || scale.Filters(); }

  // See TemporalFilter::Colour.
  double length = 1;
  double tolerance = 1;
  // See SpatialFilter::Colour. With either at 0, the mean comes out as it is.
  Sigmas scale;
};

// The longest mean that a temporal strength allows: 16 pictures at 1.
inline double LengthFor(double temporal_strength) { return std::pow(16, temporal_strength); }

// One frame, and what to do with it.
struct Job {
  InputFrame in;
  const std::vector<InputFrame>* later =
      nullptr;  // the frames that follow, nearest first; of one parity
  // It may change between progressive and interleaved, or between the two single fields.
  Scan scan = Scan::kProgressive;
  int invalid_value = -1;
  Quality quality = Quality::kNormal;
  PerColour<Request> requests{};
  // Of luma, in 8-bit levels. See KnownNoise.
  double noise = 0;
  double fixed_noise = 0;
  std::optional<Destination> to{};  // none: the frame only joins the history
  bool shows_input = false;         // it is written as it came in
};

// Of the last picture.
struct TypicalNoise {
  double before = 0;      // in 8-bit levels
  double after_mean = 0;  // the same
  double grain = 1;       // the width of one, in samples
  double length = 1;      // of the mean, in pictures
};

class Pipeline {
 public:
  Pipeline(const Layout& layout, SimdTarget target, const Tuning& tuning = {});

  void Run(const Job& job, Workers& workers);
  void Forget();

  const ColourFrame& Frame() const { return frame_; }
  TypicalNoise Typical(int colour) const;
  size_t Bytes() const;

 private:
  // Follows a series of pictures from one to the next.
  struct Tracker {
    Tracker(const ColourFrame& frame, int field, bool fast, SimdTarget target);
    size_t Bytes() const;

    Thumbnails thumbnails;
    Thumbnails last_thumbnails;
    MotionSearch motion;
    PatchSampler patches;
    PatchKinds kinds;
  };
  // What is kept of the earlier pictures of one parity.
  struct Track {
    Means history;
    Means spare;  // takes the next mean
    Tracker forward;
    bool has_history = false;
    unsigned turn = 0;
    // With lookahead:
    std::optional<Tracker> backward{};
    std::optional<Means> later{};
  };
  // How a picture compares with a mean.
  struct Comparison {
    // Adds the mean, if it shows the same scene.
    TemporalFilter::Histories AddedTo(TemporalFilter::Histories histories) const {
      if (!change.fresh) histories.each[histories.count++] = {&*prediction, change.exposure};
      return histories;
    }

    std::optional<Prediction> prediction;
    const PerColour<Readings>* readings = nullptr;
    SceneChange change;
  };

  // Which pictures the noise is learnt from. kInTime: those that continue their history.
  enum class Learning { kNever, kInTime, kAlways };

  void Reshape(const Job& job);
  void RunPicture(const Job& job, int field, Track& track, Workers& workers);
  Comparison Follow(Tracker& tracker, const Means* history, Workers& workers);
  void Judge(PatchSampler::Part part, Tracker& tracker, Comparison& comparison, Workers& workers);
  Comparison Compare(const Job& job, Tracker& tracker, const Means* history, Learning learning,
                     Workers& workers);
  Comparison LookAhead(const Job& job, int field, Track& track, Workers& workers);
  void Average(const Job& job, const Tracker& tracker, const TemporalFilter::Histories& histories,
               Track& track, Workers& workers);
  void Write(const Job& job, const Means& means, bool alone, Workers& workers);

  Layout layout_;
  SimdTarget target_;
  Tuning tuning_;
  ColourFrame frame_;
  int fields_ = 1;  // that a frame interleaves
  int frames_left_in_fields_ = 0;
  bool fast_ = false;
  std::vector<Track> tracks_;  // two for fields of either kind

  Warp warp_;
  SceneJudge judge_;
  NoiseModel noise_;
  TemporalFilter temporal_;
  SpatialFilter spatial_;
  PerColour<NoiseMap> noise_maps_;
  PerColour<double> noise_left_{};  // the typical share of the variance
  PerColour<double> lengths_{};
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PIPELINE_H_
