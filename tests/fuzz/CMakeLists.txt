# A fuzzer for each parser, and one that leaves the choice of wrapper and format to the loader.
# They start from tests/fixtures, and each runs for RBFS_FUZZ_SECONDS, or 3.
foreach(format any edge-list csv matrix-market dimacs metis sg wsg csr spec)
  if(format STREQUAL spec)
    add_executable(fuzz-${format} spec.c)
  else()
    add_executable(fuzz-${format} load.c)
  endif()
  target_compile_definitions(fuzz-${format} PRIVATE FUZZED="${format}")
  target_link_libraries(fuzz-${format} PRIVATE ${layers} -fsanitize=fuzzer)
  add_test(NAME fuzz/${format} COMMAND sh -c [[
    mkdir -p "$1" && exec "$0" -max_total_time="${RBFS_FUZZ_SECONDS:-3}" -max_len=4096 -timeout=30 \
      -verbosity=0 -print_final_stats=1 -dict="$2/fuzz/words.dict" "$1" "$2/fixtures"]]
    $<TARGET_FILE:fuzz-${format}> corpus-${format} ${CMAKE_CURRENT_SOURCE_DIR}/..)
endforeach()
