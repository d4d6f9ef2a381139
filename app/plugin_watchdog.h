/* A thread that notices when a plug-in keeps a run from ending. */
#ifndef APP_PLUGIN_WATCHDOG_H
#define APP_PLUGIN_WATCHDOG_H

#include "lab/plugins/watch.h"

/* Starts the thread, which passes any fault to the watcher that watch_start has set.
 * $RBFS_PLUGIN_TIMEOUT is the seconds that a call may take, or 0 for no thread. */
rbfs_status plugin_watchdog_start(rbfs_error *error);

#endif
