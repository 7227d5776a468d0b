// Runs JointFilter on pictures.
#ifndef BILATERAL_TESTS_CORE_JOINT_PLANES_H_
#define BILATERAL_TESTS_CORE_JOINT_PLANES_H_

#include <vector>

#include "core/base/arithmetic.h"
#include "core/joint_filter.h"
#include "tests/support/reference.h"

namespace bilateral::test {

// One plane in memory with no byte to spare, and the same samples in each of its channels.
struct Plane {
  explicit Plane(const Picture& picture, PlaneFormat format = {"Y"})
      : layout{{{format}, picture.depth},
               picture.width * format.sub_x,
               picture.height * format.sub_y},
        stride(static_cast<ptrdiff_t>(RowBytes(layout, 0))),
        sample_bytes(picture.depth > 8 ? 2 : 1),
        group_bytes(stride / picture.width),
        bytes(stride * picture.height) {
    for (size_t i = 0; i < bytes.size(); ++i) {
      bytes[i] = picture.samples[i / group_bytes] >> 8 * (i % sample_bytes);
    }
  }

  InputFrame In() const { return {{bytes.data()}, {stride}}; }

  Layout layout;
  ptrdiff_t stride;
  size_t sample_bytes;
  size_t group_bytes;
  std::vector<uint8_t> bytes;
};

// Returns the last channel. A subsampled input may end within its last group, as the guide does.
inline Picture Guided(JointFilter& filter, const Picture& input, const Plane& guide,
                      const JointSettings& settings, PlaneFormat format = {"Y"}, int age = 0) {
  const Plane in(input, format);
  Picture output(DivideUp(guide.layout.width, format.sub_x),
                 DivideUp(guide.layout.height, format.sub_y), input.depth);
  Plane out(output, format);
  Layout layout = in.layout;
  if (input.width == output.width) layout.width = guide.layout.width;
  if (input.height == output.height) layout.height = guide.layout.height;
  filter.Process(settings, layout, in.In(), guide.layout, guide.In(),
                 {{out.bytes.data()}, {out.stride}}, age);
  for (size_t i = 0; i < output.samples.size(); ++i) {
    const uint8_t* sample = &out.bytes[(i + 1) * out.group_bytes - out.sample_bytes];
    output.samples[i] = sample[0] | (input.depth > 8 ? sample[1] << 8 : 0);
  }
  return output;
}

inline Picture Guided(SimdTarget target, const Picture& input, const Plane& guide,
                      const JointSettings& settings, PlaneFormat format = {"Y"}) {
  JointFilter filter(target);
  return Guided(filter, input, guide, settings, format);
}

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_CORE_JOINT_PLANES_H_
