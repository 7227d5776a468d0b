// Runs the prepasses that the channels of one plane ask for, and keeps their data.
#ifndef BILATERAL_CORE_BLOCKS_PREPASS_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_PREPASS_DRIVER_H_

#include "core/base/threads/workers.h"
#include "core/blocks/plane_filters.h"
#include "core/blocks/prepass.h"
#include "core/image/plane_source.h"

namespace bilateral {

class PrepassDriver {
 public:
  // Follows `choice` from prepass to prepass, until it names a filter.
  FilterChoice Follow(FilterChoice choice, const PlaneSource& source, int channel,
                      Workers& workers);

  // For a new plan, whose first frame must not depend on earlier ones.
  void Forget() { hand_overs_ = {}; }

  // That of the channel's last prepass.
  const PrepassData& Data(int channel) const { return data_[channel]; }
  size_t Bytes() const;

 private:
  PerChannel<Buffer> memory_;
  PerChannel<PrepassData> data_;
  PerChannel<unsigned> hand_overs_{};  // in the last frame, a bit for each prepass in turn
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PREPASS_DRIVER_H_
