#include "core/image/value_span.h"

#include <algorithm>
#include <string_view>

namespace bilateral {

bool IsGrey16(const Format& format) {
  return format.depth == 16 && PlaneCount(format) == 1 &&
         std::string_view(format.planes[0].samples) == "Y";
}

int ValueSpan(const Layout& layout, const InputFrame& frame, int invalid_value) {
  constexpr int kGridSide = 64;
  const int rows = std::min(layout.height, kGridSide);
  const int columns = std::min(layout.width, kGridSide);
  const int high_byte = layout.format.big_endian ? 0 : 1;

  std::array<uint16_t, kGridSide * kGridSide> values;
  int count = 0;
  for (int i = 0; i < rows; ++i) {
    const uint8_t* row = frame.data[0] + i * layout.height / rows * frame.stride[0];
    for (int j = 0; j < columns; ++j) {
      const uint8_t* sample = row + 2 * (j * layout.width / columns);
      const int value = sample[high_byte] << 8 | sample[1 - high_byte];
      if (value != 0 && value != UINT16_MAX && value != invalid_value) values[count++] = value;
    }
  }
  if (count == 0) return 0;
  std::sort(values.begin(), values.begin() + count);
  const int outliers = count / 100;
  return values[count - 1 - outliers] - values[outliers];
}

}  // namespace bilateral
