nuniq_require_package(fmt)

nuniq_sources(sources .)
add_executable(nuniq_cli ${sources})
nuniq_defaults(nuniq_cli)
nuniq_precompile(nuniq_cli <fmt/format.h>)
set_target_properties(nuniq_cli PROPERTIES OUTPUT_NAME nuniq
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(nuniq_cli PRIVATE nuniq_options nuniq::cctz fmt::fmt)

if(NOT CMAKE_CROSSCOMPILING)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)
  foreach(what man bash zsh fish)
    add_custom_command(TARGET nuniq_cli POST_BUILD
                       COMMAND nuniq_cli --generate ${what} > generated/${what}
                       WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
endif()
