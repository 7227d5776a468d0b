// One plane of a frame, and the guide plane of the same shape if there is one.
#ifndef BILATERAL_CORE_IMAGE_PLANE_SOURCE_H_
#define BILATERAL_CORE_IMAGE_PLANE_SOURCE_H_

#include <optional>

#include "core/image/plane_reader.h"

namespace bilateral {

class PlaneSource {
 public:
  struct Loaded {
    Tiles samples;
    Tiles guide;
  };

  // `guide` may be null. It may differ from `layout` only in its kind of sample.
  PlaneSource(const Layout& layout, const Layout* guide, int plane, SimdTarget target)
      : reader_(layout, plane, target),
        plane_(plane),
        rows_(PlaneRows(layout, plane)),
        fields_(FieldCount(layout.scan, rows_)) {
    if (guide != nullptr) guide_reader_.emplace(*guide, plane, target);
  }

  void Attach(const InputFrame& samples, const InputFrame& guide) {
    samples_ = {samples.data[plane_], samples.stride[plane_], rows_};
    guide_ = {guide.data[plane_], guide.stride[plane_], rows_};
  }

  const PlaneReader& Reader() const { return reader_; }
  int Plane() const { return plane_; }
  int Rows() const { return rows_; }  // of all the fields
  int Fields() const { return fields_; }
  InputRows Samples(int field) const { return Field(samples_, field, fields_); }

  // What the range kernel compares.
  const PlaneReader& RangeReader() const { return guide_reader_ ? *guide_reader_ : reader_; }
  InputRows RangeRows(int field) const {
    return Field(guide_reader_ ? guide_ : samples_, field, fields_);
  }

  Loaded Carve(Size size, Size halo, Arena& arena) const {
    return {reader_.Carve(size, halo, arena),
            guide_reader_ ? guide_reader_->Carve(size, halo, arena) : Tiles{}};
  }

  Loaded Load(int field, const Block& block, Size halo, Arena& arena) const {
    const Loaded tiles = Carve(block.size, halo, arena);
    reader_.Load(Samples(field), block, halo, tiles.samples);
    if (guide_reader_) guide_reader_->Load(RangeRows(field), block, halo, tiles.guide);
    return tiles;
  }

 private:
  PlaneReader reader_;
  std::optional<PlaneReader> guide_reader_;
  int plane_;
  int rows_;
  int fields_;
  InputRows samples_;
  InputRows guide_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_PLANE_SOURCE_H_
