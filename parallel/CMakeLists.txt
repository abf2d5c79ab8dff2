nuniq_require_package(TBB)

nuniq_sources(sources shard aggregate job)
add_library(nuniq_parallel STATIC ${sources})
add_library(nuniq::nuniq ALIAS nuniq_parallel)
nuniq_defaults(nuniq_parallel)
nuniq_precompile(nuniq_parallel)
set_target_properties(nuniq_parallel PROPERTIES EXPORT_NAME nuniq OUTPUT_NAME nuniq)
target_include_directories(nuniq_parallel
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(nuniq_parallel PUBLIC nuniq_core
                      PRIVATE nuniq_records TBB::tbb nuniq::cctz)
