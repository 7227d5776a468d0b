// One picture's way through the denoiser:
//   thumbnails -> motion -> patches -> noise -> mean over time -> filter in space.
#ifndef BILATERAL_CORE_DENOISE_PIPELINE_H_
#define BILATERAL_CORE_DENOISE_PIPELINE_H_

#include <vector>

#include "core/denoise/tuning.h"

#include "core/denoise/motion/motion_search.h"
#include "core/denoise/noise/noise_model.h"
#include "core/denoise/spatial/spatial_filter.h"
#include "core/denoise/temporal/temporal_filter.h"

namespace bilateral::denoise {

// What is asked of one colour.
struct Request {
  bool untouched = false;
  double temporal_strength = 0;
  Sigmas scale;  // see SpatialFilter::Colour
};

// In 8-bit levels.
struct TypicalNoise {
  double before = 0;
  double after_mean = 0;
  double grain = 1;  // the width of one, in samples
};

class Pipeline {
 public:
  struct Shape {
    int fields = 1;  // that a frame interleaves
    int tracks = 1;  // histories: 2 for fields of either kind
    bool fast = false;

    bool operator==(const Shape& other) const {
      return fields == other.fields && tracks == other.tracks && fast == other.fast;
    }
  };

  Pipeline(const Layout& layout, Shape shape, const Tuning& tuning, SimdTarget target);

  const Shape& Made() const { return shape_; }
  ColourFrame& Frame() { return frame_; }

  // Takes the picture that Frame() has selected into the mean of that track.
  void Average(int index, const PerColour<Request>& requests, Workers& workers);
  // Writes that mean, filtered in space as asked.
  void Write(int track, const PerColour<Request>& requests, const Destination& to,
             Workers& workers);

  TypicalNoise Typical(int colour) const;
  // Room for a frame, until the next Average(), or Write() with a scale.
  OutputFrame SpareFrame() const;
  void Forget();
  size_t Bytes() const;

 private:
  // What is kept of the earlier pictures of one parity.
  struct Track {
    Buffer memory;
    PerColour<Mean> means;
    Thumbnails thumbnails;
    Thumbnails last_thumbnails;
    MotionSearch motion;
    PatchSampler patches;
    bool has_history = false;
  };

  Neighbours NeighboursFor(int colour);
  PerColour<Mean> CarveMeans(Arena& arena) const;
  OutputFrame CarveFrame(Arena& arena) const;

  Layout layout_;
  Shape shape_;
  Tuning tuning_;
  SimdTarget target_;
  ColourFrame frame_;
  Warp warp_;
  TemporalFilter temporal_;
  SpatialFilter spatial_;
  std::vector<Track> tracks_;
  // Takes the next mean. The one that this replaces is then spare, and holds the coarser scales.
  Buffer spare_;
  PatchKinds kinds_;
  SceneJudge judge_;
  NoiseModel noise_;
  PerColour<NoiseMap> noise_maps_;
  PerColour<bool> blotchy_{};
  PerColour<bool> restarted_{};  // the time that the mean did not take goes to the filter in space
  PerColour<double> noise_left_{};  // of the deviation, at the patches
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PIPELINE_H_
