# Builds the instrumented library once more, from copies of the queues' sources into which bugs are
# planted. Each bug is active only while planted(N) is true. planted_bugs.c says what they are.
set(copies ${CMAKE_CURRENT_BINARY_DIR}/planted)

# The arguments after the file are pairs of a text and its replacement.
function(rbfs_plant file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${file})
  file(READ ${PROJECT_SOURCE_DIR}/${file} text)
  foreach(old RANGE 1 ${ARGC} 2)
    math(EXPR new "${old} + 1")
    if(new LESS ARGC)
      string(FIND "${text}" "${ARGV${old}}" place)
      if(place EQUAL -1)
        message(FATAL_ERROR "${file} no longer holds '${ARGV${old}}'; update planted_bugs.cmake")
      endif()
      string(REPLACE "${ARGV${old}}" "${ARGV${new}}" text "${text}")
    endif()
  endforeach()
  file(CONFIGURE OUTPUT ${copies}/${file} CONTENT "${text}" @ONLY)
endfunction()

rbfs_plant(queues/window/tswd.c
  "scan.appended == appended_when_empty" "(planted(1) || scan.appended == appended_when_empty)"
  "MIN(scan.min_stamp, put)" "MIN(scan.min_stamp, planted(2) ? queue->put_window : put)")
rbfs_plant(queues/reclaim/hazard.h
  "atomic_store_explicit(&record->slots[slot], node, memory_order_seq_cst)"
  "planted(3) ? atomic_store_explicit(&record->slots[slot], node, memory_order_release) : atomic_store_explicit(&record->slots[slot], node, memory_order_seq_cst)")
rbfs_plant(queues/strict/segment.h
  "        if (next) {" "        if (next || (planted(4) && (next = first->next))) {")
rbfs_plant(queues/window/tswd_lane.c
  "self->protected_segments[slot] = front;"
  "self->protected_segments[slot] = front; if (planted(5)) return front;")
rbfs_plant(queues/strict/ms_lane.h
  "return atomic_load_explicit(end, memory_order_seq_cst) == seen"
  "return planted(6) || atomic_load_explicit(end, memory_order_seq_cst) == seen")

rbfs_plant(queues/channel/waiting.c
  "    event_announce(event);" "    bool earlier = planted(7) && may_sleep(self); event_announce(event);"
  "will_be_notified = may_sleep(self)" "will_be_notified = (earlier && !self->port->channel->closed) || may_sleep(self)")
rbfs_plant(queues/channel/channel.c
  "event_notify(&channel->senders, SIZE_MAX)" "event_notify(&channel->senders, planted(8) ? 0 : SIZE_MAX)")
rbfs_plant(queues/channel/transfer.c
  "if (!channel_is_closed(channel))" "if (planted(9) || !channel_is_closed(channel))")
rbfs_plant(queues/capacity.c
  "        if (atomic_compare_exchange_strong_explicit(&limit->granted,"
  "        if (planted(10) ? (limit->granted += count) : atomic_compare_exchange_strong_explicit(&limit->granted,"
  "        take_back_credit(limit);" "        if (!planted(11)) take_back_credit(limit);")

set(changed window/tswd.c window/tswd_lane.c channel/waiting.c channel/channel.c channel/transfer.c
            capacity.c)
set(users lcrq.c ms.c ms_lane.c) # these include the changed headers
list(TRANSFORM users PREPEND ${PROJECT_SOURCE_DIR}/queues/strict/)
list(TRANSFORM changed PREPEND ${copies}/queues/)
rbfs_instrumented_library(planted_library ${users} ${changed}
  "$<FILTER:$<TARGET_OBJECTS:rbfs_instrumented_layer>,EXCLUDE,/queues/(.*/)?(lcrq|ms|ms_lane|tswd|tswd_lane|waiting|channel|transfer|capacity)\\.c\\.o$>")
add_dependencies(planted_library rbfs_instrumented_layer)
rbfs_instrument(planted_library)
target_include_directories(planted_library BEFORE PRIVATE ${copies})
target_compile_options(planted_library PRIVATE "SHELL:-include ${CMAKE_CURRENT_LIST_DIR}/planted.h")

add_executable(planted_bugs lab/planted_bugs.c)
add_dependencies(planted_bugs planted_library)
target_link_libraries(planted_bugs PRIVATE test_support ${layers})
target_link_options(planted_bugs PRIVATE LINKER:--wrap=embedded_library)
target_compile_definitions(planted_bugs PRIVATE LIBRARY="$<TARGET_FILE:planted_library>")
add_test(NAME lab/planted_bugs COMMAND planted_bugs)
