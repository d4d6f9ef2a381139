/* The wrappers of MPI's functions. Only the aggregator receives from MPI_ANY_SOURCE and sends with
 * MPI_Issend, which is how its packets are recognised. */
#include "tests/cluster/network.h"

#include "base/common/status.h"

#include <mpi.h>

network_state network;

static const MPI_Request *packet_request;
static uint32_t hidden_for;

int MPI_Irecv(void *to, int count, MPI_Datatype type, int from, int tag, MPI_Comm ranks,
              MPI_Request *request) {
    if (from == MPI_ANY_SOURCE) {
        packet_request = request;
        hidden_for = random_below(&network.random, network.max_delay + 1);
    }
    return PMPI_Irecv(to, count, type, from, tag, ranks, request);
}

int MPI_Test(MPI_Request *request, int *complete, MPI_Status *status) {
    if (request != packet_request || !hidden_for)
        return PMPI_Test(request, complete, status);
    int arrived, result = PMPI_Request_get_status(*request, &arrived, MPI_STATUS_IGNORE);
    hidden_for -= arrived != 0;
    *complete = false;
    return result;
}

int MPI_Isend(const void *from, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
              MPI_Request *request) {
    network.max_message_bytes = MAX(network.max_message_bytes, (size_t)count);
    return PMPI_Isend(from, count, type, to, tag, ranks, request);
}

int MPI_Issend(const void *from, int count, MPI_Datatype type, int to, int tag, MPI_Comm ranks,
               MPI_Request *request) {
    network.max_message_bytes = MAX(network.max_message_bytes, (size_t)count);
    for (size_t at = 1; network.fault == PACKETS_ZEROED && at < (size_t)count / 4; at += 2)
        ((uint32_t *)from)[at] = 0;
    return PMPI_Issend(from, network.fault == PACKETS_LOST ? 0 : count, type, to, tag, ranks,
                       request);
}
