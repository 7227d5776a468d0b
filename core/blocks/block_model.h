// Chooses a plane's block size for each frame (Yu et al., sections 3 and 4). Small blocks span few
// bins; large ones repeat less of their halos.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_

#include <algorithm>
#include <vector>

#include "core/blocks/plane_filters.h"
#include "core/blocks/span_pyramid.h"

namespace bilateral {

class BlockModel {
 public:
  struct Choice {
    int candidate = 0;
    Size block;          // within the plane, once that is rounded up to the grain
    double seconds = 0;  // predicted, on all the threads together
  };

  explicit BlockModel(SimdTarget target) : pyramid_(target) {}

  // Lists the sizes for a plane of `size`, squares and 2:1 in turn, while bytes(Size) <= `limit`.
  // A `side` above 0 asks for that square, or the largest that fits. The others then serve only
  // frames that it is too slow for; no frame spans more than `peak`. Measured constants are kept if
  // the sizes are the same as before. Returns the bytes that suffice for every size.
  template <typename Bytes>
  size_t SetCandidates(const PlaneFilters& filters, Size size, int peak, int side, size_t limit,
                       const Bytes& bytes) {
    plane_ = filters.RoundedToGrain(size);
    // Where the halo alone takes most of the limit, smaller blocks would save next to nothing, and
    // each would repeat all of the halo's work.
    limit = std::max(limit, bytes(filters.grain) * 3 / 2);
    const auto fits = [&](Size block) { return bytes(Clipped(block)) <= limit; };
    const auto shrunk = [&](Size block) {
      while (!fits(block) && Shrink(filters, block)) {
      }
      return block;
    };
    size_t count = 0;
    size_t most_bytes = 0;
    const auto list = [&](Size block) {
      most_bytes = std::max(most_bytes, bytes(Clipped(block)));
      SetCandidate(count++, block, bytes(Clipped(block)));
    };
    last_is_asked_for_ = side > 0;
    const Size asked =
        shrunk(Clipped(filters.RoundedToGrain({std::max(side, 1), std::max(side, 1)})));
    if (side == 0 || IsTooSlow(filters, asked, filters.Components([&](int) { return peak; }))) {
      Size block = shrunk(SmallestBlock(filters));
      do {
        list(block);
      } while (Grow(block) && fits(block));
    }
    if (side > 0) list(asked);
    candidates_.resize(count);
    return most_bytes;
  }

  // `rows` is one of `fields` equal fields.
  Choice Choose(const PlaneFilters& filters, const PlaneReader& reader, const InputRows& rows,
                int fields, int threads);

  // Takes in the work and the measured time of some blocks of the chosen size.
  void Learn(const Choice& choice, const PerStage& work, const PerStage& seconds);

 private:
  // Loop overheads and cache misses differ with the size, so each has constants of its own.
  struct Candidate {
    Size size;
    double spill = 1;  // how much slower work is expected to be for not fitting in the cache
    bool measured = false;
    PerStage seconds_per_work{};
  };

  static Size SmallestBlock(const PlaneFilters& filters);
  static bool Shrink(const PlaneFilters& filters, Size& block);
  static bool IsTooSlow(const PlaneFilters& filters, Size block,
                        const PerChannel<double>& components);
  bool Grow(Size& block) const;
  Size Clipped(Size block) const;
  void SetCandidate(size_t index, Size size, size_t bytes);
  const PerStage& Constants(int index) const;
  double Predict(int index, const PlaneFilters& filters, const PerChannel<double>& components,
                 int fields, int threads) const;

  Size plane_;
  bool last_is_asked_for_ = false;
  std::vector<Candidate> candidates_;
  SpanPyramid pyramid_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_
