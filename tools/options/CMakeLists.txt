nuniq_sources(sources .)
add_library(nuniq_options STATIC ${sources})
nuniq_defaults(nuniq_options)
target_link_libraries(nuniq_options PUBLIC nuniq::nuniq)
