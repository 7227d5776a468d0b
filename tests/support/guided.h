// What jointbilateral does, by its definition, in double precision. Shares no code with core/.
#ifndef BILATERAL_TESTS_SUPPORT_GUIDED_H_
#define BILATERAL_TESTS_SUPPORT_GUIDED_H_

#include "tests/support/reference.h"

namespace bilateral::test {

// Bilinearly, with centres aligned and holes left out.
Picture Enlarged(const Picture& input, int width, int height, int invalid_value = -1);

// The last row and column are repeated to fill a group.
Picture AveragedDown(const Picture& input, int sub_x, int sub_y);

// Compares `output` with `input` filtered along `guide`, all of one size, on evenly scattered
// samples. Takes the main sigmas and the holes from `settings`, and divides the spatial sigma by
// `sub_x` and `sub_y`. A hole where there should be none, or the reverse, is off by 255.
Score CompareGuided(const Picture& input, const Picture& guide, const Picture& output,
                    const Settings& settings, int sub_x = 1, int sub_y = 1);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_SUPPORT_GUIDED_H_
