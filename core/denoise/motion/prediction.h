// Predicts a picture from the mean of those before it, by following the motion.
#ifndef BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_
#define BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_

#include "core/denoise/motion/motion_search.h"
#include "core/denoise/motion/warp.h"
#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {

// What it refers to must outlive it. Any number of threads may use it at once.
class Prediction {
 public:
  // `luma` is how luma is resampled.
  Prediction(const ColourFrame& frame, const Means& history, const MotionSearch& motion,
             const Warp& warp, Resampling luma)
      : frame_(&frame), history_(&history), motion_(&motion), warp_(&warp), luma_(luma) {}

  // For reading only: where nothing moved, it is the history itself.
  Tile Samples(int colour, const Block& block, Arena& arena) const;
  // Fills a square of Warp::kLargestPiece, by the one vector in its middle.
  void Patch(int colour, const Block& patch, const Tile& out, const Arena& arena) const;
  // Prepares for Patch() and NoiseLeftIn(). See WorkPlane::Fetch().
  void FetchPatch(int colour, const Block& patch) const;
  // See Mean::noise_left. The cells may reach one beyond the picture. With holes, it is a copy.
  std::array<Tile, kBands> NoiseLeft(int colour, const Block& cells, Arena& arena) const;
  // The share of the noise's variance that is left in a Patch().
  float NoiseLeftIn(int colour, const Block& patch) const;
  // For each of the cells: 0 if it surely stands still, and otherwise a whole share.
  Tile MayMove(int colour, const Block& cells, Arena& arena) const;
  bool Moved(int x, int y) const {
    return !(Field().Nearest(x / Field().Side(), y / Field().Side()) == Shift{});
  }

 private:
  const MotionField& Field() const { return motion_->Field(); }
  void Fetch(int colour, const Block& block) const;
  Block CellsUnder(int colour, const Block& patch) const;
  bool Rests(int colour, const Block& block) const;
  Resampling ResamplingOf(int colour) const;
  Shift InMiddle(int colour, const Block& block) const;

  const ColourFrame* frame_;
  const Means* history_;
  const MotionSearch* motion_;
  const Warp* warp_;
  Resampling luma_;
};

// Raises the noise left in the whole cells of `samples` by their share of holes, which start again
// with all of their noise.
void CountHoles(const Tile& samples, int16_t hole, const std::array<Tile, kBands>& noise_left);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_
