#include "core/denoise/motion/thumbnails.h"

namespace bilateral::denoise {

Thumbnails::Thumbnails(Size picture, SimdTarget target) : kernels_(&PyramidKernelsFor(target)) {
  const auto carve = [&](Arena arena) {
    Size size = picture;
    for (WorkPlane& plane : planes_) plane = WorkPlane(size = Shrunk(size), arena);
    return arena.Used();
  };
  memory_.Resize(carve(Arena()));
  carve(memory_.AsArena());
}

void Thumbnails::Make(const ColourFrame& frame, Workers& workers) const {
  const auto shrunk = [](const Block& block) {
    return Block{block.x / kShrink, block.y / kShrink, Shrunk(block.size)};
  };
  const auto whole = [](Block block) {
    block.size = {RoundUp(block.size.width, kShrink), RoundUp(block.size.height, kShrink)};
    return block;
  };
  const Hole hole = frame.HoleWord();
  RunPass(workers, {frame.Blocks(kLongBlock)}, [&](int /*plane*/, const Block& block, Arena arena) {
    const Tile luma = frame.Load({0, 0}, whole(block), {}, arena)[0];
    kernels_->quarter(luma, planes_[0].At(shrunk(block)), hole, arena);
  });
  planes_[0].MirrorMargins();
  RunPass(workers, {planes_[0].Blocks()}, [&](int /*plane*/, const Block& block, Arena arena) {
    const Tile fine = planes_[0].View(whole(block), arena);
    kernels_->quarter(fine, planes_[1].At(shrunk(block)), hole, arena);
  });
  planes_[1].MirrorMargins();
}

}  // namespace bilateral::denoise
