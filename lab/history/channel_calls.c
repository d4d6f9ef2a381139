#include "lab/history/channel_calls.h"

/* In a third of the histories, one receive becomes a close. */
void channel_draw_calls(history *self, random_stream *random) {
    const double timeouts[] = {RBFS_NO_WAIT, 1e-4, self->plan.longest_wait,
                               self->plan.longest_wait};
    size_t count = self->first_of_drain - self->first_of_workers;
    size_t closing = random_below(random, 3 * (uint32_t)count);
    for (size_t at = 0; at < count; at++) {
        history_call *call = &self->calls[self->first_of_workers + at];
        call->timeout = timeouts[random_below(random, COUNT_OF(timeouts))];
        call->drops_port = !random_below(random, 4);
        call->reserves = call->asked == 1 && !random_below(random, 4);
        call->closes = at == closing;
        call->enqueues &= !call->closes;
    }
}

rbfs_status channel_set_up(history *self) {
    memset(self->ports, 0, sizeof self->ports);
    return self->functions->create(self->queue, self->plan.channel_capacity, &self->channel);
}

void channel_tear_down(history *self) {
    self->functions->destroy(self->channel);
    self->channel = NULL;
}

static rbfs_status send_items(const channel_functions *channel, rbfs_port *port,
                              history_call *call) {
    if (call->asked > 1)
        return channel->send_batch(port, call->items, call->asked, &call->moved, call->timeout);
    if (call->reserves)
        TRY(channel->reserve(port, call->timeout));
    TRY(channel->send(port, *call->items, call->reserves ? RBFS_FOREVER : call->timeout));
    call->moved = 1;
    return RBFS_OK;
}

static rbfs_status receive_items(const channel_functions *channel, rbfs_port *port,
                                 history_call *call) {
    if (call->asked > 1)
        return channel->receive_batch(port, call->items, call->asked, &call->moved, call->timeout);
    TRY((call->reserves ? channel->receive_and_reserve : channel->receive)(port, call->items,
                                                                           call->timeout));
    channel->unreserve(port);
    call->moved = 1;
    return RBFS_OK;
}

void channel_make_call(history *self, history_call *call) {
    const channel_functions *channel = self->functions;
    if (call->closes) {
        channel->close(self->channel);
        return;
    }
    rbfs_port **port = &self->ports[call->worker];
    call->status = *port ? RBFS_OK : channel->open(self->channel, port);
    if (call->status == RBFS_OK)
        call->status = (call->enqueues ? send_items : receive_items)(channel, *port, call);
    if (call->drops_port) {
        channel->drop(*port);
        *port = NULL;
    }
}
