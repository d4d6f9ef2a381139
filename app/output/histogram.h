#ifndef APP_OUTPUT_HISTOGRAM_H
#define APP_OUTPUT_HISTOGRAM_H

#include <rbfs/measures.h>

/* Draws the histogram of distances on standard output, leaving out each source's distance of 0 to
 * itself. `whole` says that all distances are whole numbers. */
void histogram_print(const rbfs_separation *found, bool whole);

#endif
