// Chooses a plane's block size for each frame (Yu et al., sections 3 and 4). Small blocks span few
// levels; large ones repeat less of their halos.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_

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
  // A `side` above 0 leaves only that square, or the largest that fits. Measured constants are
  // kept if the sizes are the same as before.
  template <typename Bytes>
  void SetCandidates(const PlaneFilters& filters, Size size, int side, size_t limit,
                     const Bytes& bytes) {
    const auto fits = [&](Size block) { return bytes(Clipped(block)) <= limit; };
    plane_ = filters.RoundedToGrain(size);
    Size block = side > 0 ? Clipped(filters.RoundedToGrain({side, side})) : SmallestBlock(filters);
    while (!fits(block) && Shrink(filters, block)) {
    }
    size_t count = 0;
    do {
      SetCandidate(count++, block, bytes(Clipped(block)));
    } while (side == 0 && Grow(block) && fits(block));
    candidates_.resize(count);
  }

  Size LargestBlock() const { return Clipped(candidates_.back().size); }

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
  bool Grow(Size& block) const;
  Size Clipped(Size block) const;
  void SetCandidate(size_t index, Size size, size_t bytes);
  const PerStage& Constants(int index) const;
  double Predict(int index, const PlaneFilters& filters, const PerChannel<double>& components,
                 int fields, int threads) const;

  Size plane_;
  std::vector<Candidate> candidates_;
  SpanPyramid pyramid_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_MODEL_H_
