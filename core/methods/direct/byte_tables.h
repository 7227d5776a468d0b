// The window filter's weights as tables of bytes, indexed by the distance between two guides: the
// samples, scaled down until the range kernel fits in a table.
#ifndef BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_
#define BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/methods/direct/window.h"

namespace bilateral {

constexpr int kEntriesPerChunk = 16;
constexpr int kMostChunks = 4;

struct GuideScale {
  double unit = 1;  // counts for each step of the guide; whole above 8 bits
  int chunks = 1;   // of a table
};

// The coarsest guide, of `least_chunks` or more, that keeps spec.quality, if there is one.
std::optional<GuideScale> ChooseGuideScale(const ChannelSpec& spec, int least_chunks);

// Four taps of one weight. Each of its two halves is two taps mirrored about the centre's row or,
// within that row, about the centre.
struct ByteStep {
  struct Half {
    int x = 0;
    int y = 0;
  };

  alignas(64) std::array<uint8_t, size_t{kEntriesPerChunk} * kMostChunks> weights{};
  std::array<Half, 2> halves;
  bool ends_run = false;  // a further step could overflow a 16-bit sum of weighted distances
};

struct ByteTables {
  std::vector<ByteStep> steps;
  double centre_weight = 0;
};

// Nothing if the weights do not fit 7 bits well, or their sum 15.
std::optional<ByteTables> MakeByteTables(const ChannelSpec& spec, const Window& window,
                                         GuideScale scale);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_
