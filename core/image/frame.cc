#include "core/image/frame.h"

#include <cstring>

#include "core/base/arithmetic.h"

namespace bilateral {

int PlaneCount(const Format& format) {
  int count = 0;
  while (count < kMaxPlanes && format.planes[count].samples != nullptr) ++count;
  return count;
}

int PlaneRows(const Layout& layout, int plane) {
  return DivideUp(layout.height, layout.format.planes[plane].sub_y);
}

size_t RowBytes(const Layout& layout, int plane) {
  const PlaneFormat& format = layout.format.planes[plane];
  return DivideUp(layout.width, format.sub_x) * std::strlen(format.samples) *
         DivideUp(layout.format.depth, 8);
}

bool operator==(const Format& a, const Format& b) {
  if (PlaneCount(a) != PlaneCount(b)) return false;
  for (int i = 0; i < PlaneCount(a); ++i) {
    const PlaneFormat& p = a.planes[i];
    const PlaneFormat& q = b.planes[i];
    if (std::strcmp(p.samples, q.samples) != 0 || p.sub_x != q.sub_x || p.sub_y != q.sub_y) {
      return false;
    }
  }
  return a.depth == b.depth && a.shift == b.shift && a.big_endian == b.big_endian;
}

}  // namespace bilateral
