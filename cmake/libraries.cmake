# Functions that compile the source layers and combine them into libraries.

# Compiles the C files under some folders into an object library (a layer), which the libraries, the
# command and the tests all share. EXCEPT takes a regular expression for the paths to leave out.
function(rbfs_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 given "" EXCEPT "")
  set(sources)
  foreach(folder ${given_UNPARSED_ARGUMENTS})
    file(GLOB_RECURSE found CONFIGURE_DEPENDS ${folder}/*.c)
    list(APPEND sources ${found})
  endforeach()
  if(given_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${given_EXCEPT})
  endif()
  add_library(${name} OBJECT ${sources})
  target_compile_options(${name} PRIVATE -ffunction-sections -fdata-sections)
endfunction()

# Links a target with a required system library. If `library` is "", only finds the header.
function(rbfs_require target library header package)
  find_path(RBFS_INCLUDE_${package} ${header})
  if(library)
    find_library(RBFS_LIBRARY_${package} ${library})
  endif()
  if(NOT RBFS_INCLUDE_${package} OR (library AND NOT RBFS_LIBRARY_${package}))
    message(FATAL_ERROR "${header} or its library is missing. Debian has it in ${package}; "
                        "tools/setup installs everything that rbfs needs.")
  endif()
  target_include_directories(${target} SYSTEM PUBLIC ${RBFS_INCLUDE_${package}})
  if(library)
    target_link_libraries(${target} PUBLIC ${RBFS_LIBRARY_${package}})
    set_property(GLOBAL APPEND PROPERTY RBFS_PACKAGES ${package})
  endif()
endfunction()

# Links a target with an optional system library, and defines `macro` if the library is found.
function(rbfs_prefer target library header package macro)
  find_path(RBFS_INCLUDE_${package} ${header})
  find_library(RBFS_LIBRARY_${package} ${library})
  if(RBFS_INCLUDE_${package} AND RBFS_LIBRARY_${package})
    rbfs_require(${target} ${library} ${header} ${package})
    target_compile_definitions(${target} PUBLIC ${macro})
  else()
    message(STATUS "Building without ${library}, which is slower. Debian has it in ${package}.")
  endif()
endfunction()

# Makes rbfs::ALIAS, which is shared, and rbfs::ALIAS-static. The static one is a single object with
# internal symbols made local, so that they cannot clash with those of the program.
function(rbfs_library name alias)
  cmake_parse_arguments(PARSE_ARGV 2 given "" "" LAYERS)
  set(objects)
  set(needed)
  foreach(layer ${given_LAYERS})
    list(APPEND objects $<TARGET_OBJECTS:${layer}>)
    get_target_property(linked ${layer} LINK_LIBRARIES)
    if(linked)
      list(TRANSFORM linked REPLACE "^OpenMP::OpenMP_C$" "${OpenMP_C_LIBRARIES}")
      list(FILTER linked EXCLUDE REGEX "libpthread")
      list(APPEND needed ${linked})
    endif()
  endforeach()

  set(merged ${PROJECT_BINARY_DIR}/${name}.o)
  add_custom_command(OUTPUT ${merged} DEPENDS ${given_LAYERS} ${objects} COMMAND_EXPAND_LISTS
                     COMMAND ${CMAKE_LINKER} -r --unique -o ${merged} ${objects}
                     COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged})
  add_library(${name}-static STATIC ${merged})
  add_library(${name}-shared SHARED ${objects})
  set_target_properties(${name}-static PROPERTIES EXPORT_NAME ${alias}-static)
  set_target_properties(${name}-shared PROPERTIES EXPORT_NAME ${alias} VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR})
  target_link_options(${name}-shared PRIVATE LINKER:--gc-sections
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  foreach(target ${name}-static ${name}-shared)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C)
    target_link_libraries(${target} PRIVATE ${needed})
    target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  endforeach()
  add_library(rbfs::${alias} ALIAS ${name}-shared)
  add_library(rbfs::${alias}-static ALIAS ${name}-static)
  set_property(DIRECTORY APPEND PROPERTY RBFS_LIBRARIES ${name})
endfunction()
