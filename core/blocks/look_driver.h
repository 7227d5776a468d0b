// Runs the looks that the channels of one plane ask for, and keeps their notes.
#ifndef BILATERAL_CORE_BLOCKS_LOOK_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_LOOK_DRIVER_H_

#include "core/base/threads/workers.h"
#include "core/blocks/plane_filters.h"
#include "core/blocks/plane_look.h"
#include "core/image/plane_source.h"

namespace bilateral {

class LookDriver {
 public:
  // Follows `choice` from look to look, until it names a filter.
  FilterChoice Follow(FilterChoice choice, const PlaneSource& source, int channel,
                      Workers& workers);

  // Those of the channel's last look.
  const PlaneNotes& Notes(int channel) const { return notes_[channel]; }
  size_t Bytes() const;

 private:
  PerChannel<Buffer> memory_;
  PerChannel<PlaneNotes> notes_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_LOOK_DRIVER_H_
