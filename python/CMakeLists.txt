# The compiled parts of the wheel. scikit-build-core says where Python's headers are.
if(NOT EXISTS "${Python_INCLUDE_DIR}/Python.h")
  message(FATAL_ERROR "Python.h is missing. Debian has it in python3-dev; "
                      "tools/setup python installs everything that the package needs.")
endif()

file(GLOB sources CONFIGURE_DEPENDS native/*.c)
add_library(rbfs-python MODULE ${sources})
set_target_properties(rbfs-python PROPERTIES OUTPUT_NAME _native PREFIX "" SUFFIX .abi3.so)
target_include_directories(rbfs-python SYSTEM PRIVATE ${Python_INCLUDE_DIR})
target_link_libraries(rbfs-python PRIVATE ${layers})
target_link_options(rbfs-python PRIVATE LINKER:--gc-sections
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/native/exports.map)

install(TARGETS rbfs-python LIBRARY DESTINATION rbfs)
install(TARGETS rbfs RUNTIME DESTINATION rbfs/_bin)
