# Builds the examples against an installed rbfs, or with -DRBFS_GIT=URL against a fetched one.
cmake_minimum_required(VERSION 3.21)
project(rbfs-examples C CXX)

if(RBFS_GIT)
  include(FetchContent)
  set(RBFS_TAG main CACHE STRING "The branch, tag or commit to fetch")
  FetchContent_Declare(rbfs GIT_REPOSITORY ${RBFS_GIT} GIT_TAG ${RBFS_TAG})
  FetchContent_MakeAvailable(rbfs)
else()
  find_package(rbfs 1.0 REQUIRED)
endif()
find_package(Threads REQUIRED)

add_executable(queue queue.c)
target_link_libraries(queue rbfs::queues Threads::Threads)

add_executable(pool pool.c)
target_link_libraries(pool rbfs::queues Threads::Threads)

add_executable(pipeline pipeline.cpp)
target_compile_features(pipeline PRIVATE cxx_std_17)
target_link_libraries(pipeline rbfs::queues Threads::Threads)

add_executable(path path.c)
target_link_libraries(path rbfs::rbfs)

add_executable(path-static path.c)
target_link_libraries(path-static rbfs::rbfs-static)
