// A frame that one pass leaves for the next.
#ifndef BILATERAL_CORE_JOINT_STORED_FRAME_H_
#define BILATERAL_CORE_JOINT_STORED_FRAME_H_

#include "core/base/arena.h"
#include "core/image/packing.h"

namespace bilateral {

// Starts with no planes.
class StoredFrame {
 public:
  void AddPlane(const Layout& layout, int plane) {
    const size_t stride = RoundUp(RowBytes(layout, plane), Arena::kAlignment);
    memory_[plane].Resize(stride * PlaneRows(layout, plane));
    rows_[plane] = {memory_[plane].Data(), static_cast<ptrdiff_t>(stride),
                    PlaneRows(layout, plane)};
  }

  const OutputRows& Rows(int plane) const { return rows_[plane]; }

  InputFrame ForReading() const {
    InputFrame frame;
    for (int p = 0; p < kMaxPlanes; ++p) {
      frame.data[p] = rows_[p].data;
      frame.stride[p] = rows_[p].stride;
    }
    return frame;
  }

  size_t Bytes() const {
    size_t bytes = 0;
    for (const Buffer& buffer : memory_) bytes += buffer.Size();
    return bytes;
  }

 private:
  PerPlane<Buffer> memory_;
  PerPlane<OutputRows> rows_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_STORED_FRAME_H_
