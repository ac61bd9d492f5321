/* Adding up regions, for /proc and for resource limits. */
#include "mm/mmap/sizes.h"

struct space_sizes sizes_of_range(const struct space *space, vaddr_t start, vaddr_t end)
{
    struct space_sizes sizes = {0};
    for_each_region (region, space, start, end) {
        unsigned pages = (MIN(end, region->end) - MAX(start, region->start)) / PAGE_SIZE;
        sizes.total += pages;
        sizes.code += region->executable && !region->writable ? pages : 0;
        sizes.data += region_is_data(region) ? pages : 0;
        sizes.stack += region->is_stack ? pages : 0;
        sizes.locked += region->locked ? pages : 0;
    }
    return sizes;
}
