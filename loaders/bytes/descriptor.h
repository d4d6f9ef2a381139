/* Blocking I/O on a file descriptor that another program may have made non-blocking. O_NONBLOCK
 * is shared with that program, so these functions wait with poll and do not clear it. */
#ifndef LOADERS_BYTES_DESCRIPTOR_H
#define LOADERS_BYTES_DESCRIPTOR_H

#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <unistd.h>

/* Returns whether a failed read or write should be retried. If the call would have blocked, it
 * first waits for `event`, which is POLLIN or POLLOUT. */
static inline bool descriptor_may_retry(int descriptor, short event) {
    if (errno == EAGAIN && poll(&(struct pollfd){descriptor, event}, 1, -1) >= 0)
        return true;
    return errno == EINTR;
}

/* Writes all the bytes, or returns false with the cause in errno. */
static inline bool descriptor_write(int descriptor, const char *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = write(descriptor, bytes + done, length - done);
        if (count >= 0)
            done += (size_t)count;
        else if (!descriptor_may_retry(descriptor, POLLOUT))
            return false;
    }
    return true;
}

#endif
