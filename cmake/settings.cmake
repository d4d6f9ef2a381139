# Compiler settings shared by every target of the project.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-missing-field-initializers
                    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>"
                    -fno-semantic-interposition)
add_compile_definitions(_GNU_SOURCE RBFS_VERSION="${PROJECT_VERSION}")
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  add_compile_options(-O3) # inside a parent project that chose no build type
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  # Permits the 16-byte CAS of LCRQ, which checks at run time that the processor supports it.
  add_compile_options(-mcx16)
  # Permits PREFETCHW, which fetches a cache line ready for writing. Old processors ignore it.
  add_compile_options(-mprfchw)
endif()
if(RBFS_WERROR)
  add_compile_options(-Werror)
endif()
if(RBFS_SANITIZE)
  add_compile_options(-fsanitize=${RBFS_SANITIZE} -fno-sanitize-recover=all -g1
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RBFS_SANITIZE})
  add_compile_definitions(RBFS_ASSERTIONS)
endif()
if(RBFS_FUZZERS)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
if(RBFS_SANITIZE MATCHES "address")
  add_compile_definitions(RBFS_UNPOOLED)
endif()
