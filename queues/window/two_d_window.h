/* The types that describe 2Dd's windows, fixed or elastic. */
#ifndef QUEUES_WINDOW_TWO_D_WINDOW_H
#define QUEUES_WINDOW_TWO_D_WINDOW_H

#include <stdint.h>

/* The rows from `bottom` up to but not including `top`, in the first `width` lanes. Each window
 * starts at the top of the one before, so its top identifies it. */
typedef struct two_d_window {
    uint64_t bottom, top;
    unsigned width;
} two_d_window;

/* The window being filled, and the one being emptied. */
typedef enum two_d_end { PUT_END, GET_END, BOTH_ENDS } two_d_end;

#endif
