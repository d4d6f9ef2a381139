/* Boxes are small pieces of memory that one thread allocates and another frees. They are cut from a
 * block in order, and never reused. The block is freed with the last of its boxes.
 *
 * Invariant: a block's `references` counts the boxes that have not been reported as freed, plus the
 * boxes that its allocator may still cut. A thread reports the boxes that it has freed only when it
 * frees one of another block, so that the counter is seldom touched.
 *
 * Memory order: each report releases the uses of its boxes, and the last one acquires them all
 * before it frees the block. */
#ifndef QUEUES_CHANNEL_BOXES_H
#define QUEUES_CHANNEL_BOXES_H

#include <stddef.h>

typedef struct box_block box_block;

/* One thread's state. Zeroed memory holds no block. */
typedef struct box_cache {
    box_block *cutting, *freeing;
    size_t used_bytes, cut_count; /* of `cutting` */
    size_t freed_count;           /* of `freeing`, and not reported yet */
} box_cache;

/* A box of 8 bytes or fewer is aligned to 8, and any other to RBFS_BOX_ALIGNMENT. Returns NULL if
 * memory runs out. */
void *box_create(box_cache *cache, size_t bytes);
void box_destroy(box_cache *cache, void *box);

/* Gives up the blocks that the cache holds. */
void box_cache_clear(box_cache *cache);

#endif
