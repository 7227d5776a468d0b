// How a plane is cut into blocks, and how they are handed to the threads.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_GRID_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_GRID_H_

#include <algorithm>

#include "core/base/simd/flush_denormals.h"
#include "core/base/threads/workers.h"
#include "core/image/plane_reader.h"

namespace bilateral {

// One block of one field.
struct BlockJob {
  int index = 0;  // within the plane
  int field = 0;
  Block block;  // cut off at the field's edges
};

// The default grid has no jobs.
struct BlockGrid {
  Size plane;  // with the rows of all its fields
  Size block = {1, 1};
  int fields = 1;

  int Columns() const { return DivideUp(plane.width, block.width); }
  int Jobs() const {
    return Columns() * DivideUp(DivideUp(plane.height, fields), block.height) * fields;
  }

  // The shorter field's last blocks may have no rows.
  BlockJob At(int index) const {
    const int field = index / Columns() % fields;
    const int x = index % Columns() * block.width;
    const int y = index / Columns() / fields * block.height;
    const int rows = DivideUp(plane.height - field, fields);
    return {index,
            field,
            {x, y, {std::min(block.width, plane.width - x), std::min(block.height, rows - y)}}};
  }
};

// The block driver. Calls task(plane, BlockJob, thread) for the blocks of all the planes as one set
// of jobs, which balances the threads.
template <typename Task>
void RunBlocks(Workers& workers, const PerPlane<BlockGrid>& grids, const Task& task) {
  PerPlane<int> jobs{};
  for (int p = 0; p < kMaxPlanes; ++p) jobs[p] = grids[p].Jobs();
  workers.RunPlanes(jobs, [&](int plane, int index, int thread) {
    const FlushDenormals same_mode_on_every_thread;
    const BlockJob job = grids[plane].At(index);
    if (job.block.size.height > 0) task(plane, job, thread);
  });
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_GRID_H_
