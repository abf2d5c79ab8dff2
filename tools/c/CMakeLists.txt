nuniq_sources(sources .)
add_library(nuniq_c SHARED ${sources})
add_library(nuniq::c ALIAS nuniq_c)
nuniq_defaults(nuniq_c)
target_include_directories(nuniq_c PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                          $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(nuniq_c PRIVATE nuniq_options)
nuniq_export_only(nuniq_c nuniq_*)
# The interface is only ever added to, so the soname stays.
set_target_properties(nuniq_c PROPERTIES OUTPUT_NAME nuniq EXPORT_NAME c SOVERSION 1
                      VERSION ${PROJECT_VERSION} INTERFACE_COMPILE_FEATURES ""
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Its paths start from the file's own folder, so that it holds under any prefix.
file(RELATIVE_PATH includes ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(nuniq.pc.in ${PROJECT_BINARY_DIR}/nuniq.pc @ONLY)
