/* A history calls the channel through this table, so that it can use the instrumented copy. */
#ifndef LAB_HISTORY_CHANNEL_FUNCTIONS_H
#define LAB_HISTORY_CHANNEL_FUNCTIONS_H

#include "queues/channel/channel.h"

typedef struct channel_functions {
    __typeof__(channel_over) *create;
    __typeof__(channel_free) *destroy;
    __typeof__(rbfs_channel_close) *close;
    __typeof__(rbfs_port_open) *open;
    __typeof__(rbfs_port_drop) *drop;
    __typeof__(rbfs_reserve) *reserve;
    __typeof__(rbfs_receive_and_reserve) *receive_and_reserve;
    __typeof__(rbfs_unreserve) *unreserve;
    __typeof__(rbfs_send) *send;
    __typeof__(rbfs_send_batch) *send_batch;
    __typeof__(rbfs_receive) *receive;
    __typeof__(rbfs_receive_batch) *receive_batch;
} channel_functions;

#define CHANNEL_FUNCTIONS                                                                          \
    {                                                                                              \
        channel_over, channel_free, rbfs_channel_close, rbfs_port_open, rbfs_port_drop,            \
            rbfs_reserve, rbfs_receive_and_reserve, rbfs_unreserve, rbfs_send, rbfs_send_batch,    \
            rbfs_receive, rbfs_receive_batch                                                       \
    }

#endif
