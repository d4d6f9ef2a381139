# rbfs-mpi, the only part that links MPI.
if(NOT RBFS_MPI OR SKBUILD OR NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

find_package(MPI 3 QUIET COMPONENTS C)
if(NOT MPI_FOUND)
  message(STATUS "Building without rbfs-mpi, which needs MPI. Debian has it in libopenmpi-dev.")
  return()
endif()

rbfs_layer(rbfs_cluster_layer cluster)
target_link_libraries(rbfs_cluster_layer PUBLIC MPI::MPI_C)
file(GLOB sources CONFIGURE_DEPENDS app/mpi/*.c)
add_executable(rbfs-mpi ${sources})
target_link_libraries(rbfs-mpi PRIVATE rbfs_cluster_layer rbfs_app_layer ${layers})
