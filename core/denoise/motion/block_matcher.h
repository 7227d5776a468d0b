// Finds the whole shift at which a square block best matches a reference. The cost of a shift is
// the square of the mean absolute difference. That is as parabolic around a match as a mean square,
// and fits 16-bit lanes at every depth.
#ifndef BILATERAL_CORE_DENOISE_MOTION_BLOCK_MATCHER_H_
#define BILATERAL_CORE_DENOISE_MOTION_BLOCK_MATCHER_H_

#include "core/denoise/motion/matches.h"
#include "core/denoise/motion/motion_field.h"

namespace bilateral::denoise {

// One vector register across, on the narrowest and on the commonest target.
constexpr int kThumbnailSide = 8;
constexpr int kPixelSide = 16;

struct BlockToMatch {
  int column = 0;
  int x = 0;  // of the samples that are measured
};

// Some blocks of one row.
struct MatchRow {
  int row = 0;
  const BlockToMatch* blocks = nullptr;
  int count = 0;
  Block band;    // the rows that are measured: kThumbnailSide or kPixelSide
  Tile samples;  // of that band, with one more row and column
  const WorkPlane* reference = nullptr;
  const MotionField* last = nullptr;     // of the picture before
  const MotionField* coarser = nullptr;  // null on the coarsest scale
  float margin = 0;  // noise always makes some shift look better, so each has to win by this share
};

using MatchFunction = void (*)(const MatchRow& row, Matches& matches, const Arena& arena);
MatchFunction BlockMatcher(int side, SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_BLOCK_MATCHER_H_
